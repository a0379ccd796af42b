"""A second proof of a plan's cost, which trusts nothing that the solver says.

Read it in this order:

| Module | What it does |
|---|---|
| `hints` | What the solver hands over. A wrong hint costs only time |
| `columns` | What can be bought and what it costs, from the `Problem` alone |
| `rows` | Rows that every plan meets, each checked with the independent checker |
| `proof` | The loop: HiGHS finds the cheapest cover of the rows, and the checker judges it |
| `lp_file` | The same programme, for another solver |
"""
