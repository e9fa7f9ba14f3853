MACHINE Yard
INCLUDES north.Signals(2)
PROMOTES north.leave
VARIABLES open
INVARIANT open : BOOL & (open = FALSE => north.queue = [])
INITIALISATION open := TRUE
OPERATIONS
  admit(t) = PRE t : TRACK & open = TRUE THEN north.enter(t) END;
  close = IF north.queue = [] THEN open := FALSE ELSIF open = TRUE THEN north.tally END
END
