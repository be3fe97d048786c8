# Any number of clients.
vars idle lock busy free
rules
    idle >= 1, lock >= 1 -> idle' = idle - 1, lock' = lock-1, busy' = busy + 1;
    busy in [1, 2], lock = 0 -> busy' = 0, lock' = 1;
    true -> ;
init idle >= 2, lock = 1, busy = 0
target
    busy >= 2, idle >= 1
    lock >= 2
invariants
    lock = 1, busy = 1
