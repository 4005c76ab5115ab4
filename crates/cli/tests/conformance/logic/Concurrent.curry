-- Functional patterns whose parts several threads or branches evaluate.

first :: Data a => [a] -> a
first ([] ++ [x] ++ _) = x

element :: Data a => [a] -> a
element (_ ++ [x] ++ _) = x

twice :: Data a => [a] -> ()
twice (_ ++ x : _ ++ x : _) = ()
