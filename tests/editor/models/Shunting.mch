/* Two trains on a single track end up nose to nose. The state has a function and a relation to draw. */
MACHINE Shunting
SETS TRAIN = {express, freight}; BLOCK = {west, bridge, tunnel, east}
CONSTANTS track
PROPERTIES track = {west |-> bridge, bridge |-> tunnel, tunnel |-> east}
VARIABLES position
INVARIANT position : TRAIN >-> BLOCK
INITIALISATION position := {express |-> west, freight |-> east}
OPERATIONS
  eastward = ANY to WHERE position(express) |-> to : track & to /: ran(position) THEN position(express) := to END;
  westward = ANY to WHERE to |-> position(freight) : track & to /: ran(position) THEN position(freight) := to END
END
