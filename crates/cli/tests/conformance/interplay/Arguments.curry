import Control.Search.SetFunctions
import Control.Search.AllValues

spin :: Int -> Int
spin n = if n < 0 then n else spin (n + 1)

zeroOr, orZero :: Int -> Int
zeroOr x = 0 ? x
orZero x = x ? 0

lastOf :: [Int] -> Int
lastOf (_ ++ [x]) = x

aFirst, bFirst :: Bool -> Bool -> Int
aFirst a b = (if a then 1 else 2) ? (if b then 3 else 4)
bFirst a b = (if b then 3 else 4) ? (if a then 1 else 2)

both :: (Bool -> Bool -> Int) -> [Int]
both f = let c = False ? True in sortValues (set2 f (not c) (c &> True))

either2 :: Int -> Int -> Int
either2 x y = x + 1 ? y + 2

sameLists :: Bool -> Bool -> ()
sameLists x y | [x] == [y] = ()

-- Each set needs the one before it, which is known only after a choice.
chained :: Int -> Int
chained n = iterate (\x -> maxValue (set1 zeroOr x)) (1 ? 2) !! n

-- The recursion has a way out, so its second argument stays lazy.
deep :: Int -> Int -> Int
deep n x = if n > 0 then selectValue (set2 deep (n - 1) (x + 1)) else 1

-- The recursion ends only because a move fails, somewhere in a list.
move :: [Int] -> [Int]
move (x : xs) = (x > 0 &> x - 1 : xs) ? x : move xs

wins, canWin :: [Int] -> Bool
wins piles | not (canWin (move piles)) = True
canWin piles = notEmpty (set1 wins piles)

descend :: Int -> Int -> Int
descend n x = if n == 0 then x else selectValue (set2 descend (n - 1) (x + 1)) - 1
