"""CGMES, UCTE, XIIDM and PowerFactory DGS, which the optional library pypowsybl imports."""
