(A groove along a board, then across it, fed too fast for a small router)
G21 G90 G17
S18000 M3
G0 Z5
G0 X-10 Y20
G0 Z-6
G1 X80 F3000
G1 Y70
G0 Z5
M5
M2
