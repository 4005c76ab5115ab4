-- One goal for every machine; Prefix.babel is the same program in BABEL.
--   tadka run examples/Prefix.curry --machine fair -e "prefix [g x, g y] [A, x, B] where x, y free"

data Letter = A | B

prefix :: [Letter] -> [Letter] -> Bool
prefix xs ys = xs ++ _ =:= ys

g :: Letter -> Letter
g A = B
g B = A
