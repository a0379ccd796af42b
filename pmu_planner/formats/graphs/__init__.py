"""Graphs with attributes: GraphML, GML and networkx."""
