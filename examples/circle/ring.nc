(A round groove of 120 mm in oak, 160 x 160 x 19 mm. X0 Y0 is the middle, Z0 the top.)
G21 G90 G17 G94
T1 M6
M3 S18000
G0 Z5

(Begin operation: Ring)
G0 X60 Y0
G0 Z1
G1 Z-4 F400
G3 X-60 Y0 I-60 J0 F3000
G3 X60 Y0 I60 J0
G0 Z5
M5
M30
