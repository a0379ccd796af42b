"""The grid as a circuit: its power flow, and the voltages that measurements give."""
