-- Cheap thunks are computed at once where their operands allow, and producers run a few cells ahead.
-- Neither may fail, raise, choose or bind for a value that nobody needs.

data Shape = Dot | Line Int | Box Int Int | Ring Float
  deriving (Eq, Ord, Show)

-- Recursive, so that the optimiser does not know the operands.
again :: Int -> (a -> b) -> a -> b
again n f x = if n == 0 then f x else again (n - 1) f x

measures :: Shape -> (Int, Float, Bool, Char)
measures s = s `seq` (area, radius, area > 5, chr (97 + area `mod` 26))
  where
    area = case s of
      Line n  -> 100 `div` n
      Box a b -> a * b
      Dot     -> 0
    radius = case s of
      Ring r -> sqrt r + 0.5
      Line n -> fromInt n

known :: Shape -> (Int, Float, Bool, Char)
known = again 3 measures

second :: (a, b, c, d) -> b
second (_, b, _, _) = b

ratios :: [Int] -> [Int]
ratios []       = []
ratios (x : xs) = 60 `div` x : ratios xs

-- It has no rule for the end of the list.
evens :: [Int] -> [Int]
evens (x : xs) = if even x then x : evens xs else evens xs

squares :: Int -> [Int]
squares n = n `seq` (n : squares (n * n))

-- Its argument is evaluated, and mentioned twice.
both :: ([a] -> b) -> [a] -> (b, Int)
both f xs = length xs `seq` (f xs, length xs)

twice :: a -> (a, a)
twice x = (x, x)

-- A counting loop steps without an overflow check while its limit is far from the greatest small integer.
oddSum :: Int -> Int -> Int
oddSum first final = foldl (+) 0 (filter odd [first .. final])
