(A rebate, 3 mm wide and 10 mm deep, along a board of 300 x 120 x 19 mm. Z0 is the top.)
G21 G90 G17 G94
T1 M6
M3 S18000
G0 Z5

(Begin operation: Rebate)
G0 X-10 Y-3.35
G0 Z1
G1 Z-10 F400
G1 X310 F4000
G0 Z5
M5
M30
