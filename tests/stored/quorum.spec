# A decision needs three votes at once, and there are only two voters. The clock is beside the point.
vars idle voted decided ticks tocks
rules
  idle >= 1 -> idle' = idle - 1, voted' = voted + 1;
  voted >= 1 -> idle' = idle + 1, voted' = voted - 1;
  voted >= 3 -> decided' = decided + 1;
  decided >= 1 -> idle' = idle + 1;
  ticks >= 1 -> ticks' = ticks - 1, tocks' = tocks + 1;
init idle = 2, voted = 0, decided = 0, ticks = 1000000000, tocks = 0
target decided >= 1
