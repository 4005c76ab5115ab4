-- A functional pattern in a conjunct that two threads may evaluate.

first :: Data a => [a] -> a
first ([] ++ [x] ++ _) = x

element :: Data a => [a] -> a
element (_ ++ [x] ++ _) = x
