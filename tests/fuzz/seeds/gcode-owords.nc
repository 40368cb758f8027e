G21 G90
#<depth> = [-1 * SQRT[4] ** 2]
o10 sub
o11 if [#1 GT 2 AND #<_n> NE 0]
G1 X[#1 MOD 7] F[300 + #2]
o11 elseif [EXISTS[#<depth>]]
G2 I2 P2 Z-1
o11 else
o10 return
o11 endif
o10 endsub
#<_n> = 0
M3 S9000
G0 X0 Y0 Z1
G1 Z#<depth> F400
o20 while [#<_n> LT 3]
o10 call [#<_n> + 2] [ATAN[1]/[2]]
#<_n> = [#<_n> + 1]
o20 endwhile
o30 repeat [2]
G91 G18 G3 X4 R3
o30 endrepeat
G90 G17 G73 X5 Z-4 R1 Q1 L2
G92 X0
M2
