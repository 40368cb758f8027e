(T4 D=5. CR=1. TAPER=20DEG - ZMIN=-3. - TAPERED MILL)
(TOOL/MILL,4.0,0,12,0)
(STOCK/BLOCK,50,40,10,0,0,10)
(stockMin:0mm, 0mm, -10mm)
(stockMax:50mm, 40mm, 0mm)
( Material Size )
( X=50 mm, Y=40 mm, Z=10 mm )
( T2 = Ball Nose 3/16" )
(Begin operation: Rim)
;No. 1: Rim
(Bit diameter: 3/16")
T4 M6
G0 X0 Y0 Z1
G1 Z-1 F90
