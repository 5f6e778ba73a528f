"""From the arguments of ``solve`` or ``Optimizer`` to a session: a new one, or the one in a run file."""
