MACHINE Signals(capacity)
CONSTRAINTS capacity : 1..4
SETS TRACK; ASPECT = {red, green}
DEFINITIONS
  scope_TRACK == 3;
  FREE(t) == t /: ran(queue);
  RESET == aspect := TRACK * {red}
CONSTANTS next, weight
PROPERTIES next : TRACK >+> TRACK & weight = %t.(t : TRACK | card(closure1(next)[{t}]))
VARIABLES aspect, queue, log
INVARIANT
  aspect : TRACK --> ASPECT & queue : iseq(TRACK) & size(queue) <= capacity &
  log : struct(total: NATURAL, text: STRING) & !t.(t : ran(queue) => aspect(t) = green)
ASSERTIONS SIGMA(t).(t : TRACK | weight(t)) >= 0; {t | t : TRACK & FREE(t)} <: TRACK
INITIALISATION RESET || queue := [] || log := rec(total: 0, text: "")
OPERATIONS
  /* impasse: interest log'total < 5 */
  enter(t) = PRE t : TRACK & FREE(t) & size(queue) < capacity THEN
    queue := queue <- t || aspect(t) := green
  END;
  t <-- leave = SELECT queue /= [] THEN t := first(queue); queue := tail(queue) WHEN log'total > 9 THEN t :: TRACK END;
  tally = VAR n IN
    n := 0;
    WHILE n < size(queue) DO n := n + 1 INVARIANT n : NAT VARIANT capacity - n END;
    CASE n OF EITHER 0 THEN RESET OR 1, 2 THEN skip ELSE log :(log : struct(total: {log$0'total + n}, text: {"x"})) END END
  END;
  pick = ANY t WHERE t : TRACK THEN
    LET a BE a = IF FREE(t) THEN red ELSE green END IN CHOICE aspect := aspect <+ {t |-> a} OR skip END END
  END
END
