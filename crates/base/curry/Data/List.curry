--- More operations on lists. Positions are counted from 0.
module Data.List
  ( elemIndex, elemIndices, find, findIndex, findIndices, isPrefixOf, isSuffixOf, isInfixOf
  , nub, nubBy, delete, deleteBy, (\\), union, unionBy, intersect, intersectBy
  , last, init, inits, tails, replace, partition, group, groupBy, split, splitOn
  , intersperse, intercalate, transpose, diagonal, permutations
  , sort, sortBy, insertBy, sum, product, maximum, maximumBy, minimum, minimumBy
  , scanl, scanl1, scanr, scanr1, mapAccumL, mapAccumR, cycle, unfoldr
  ) where

import Data.Maybe (listToMaybe)
import Prelude.Internal (isGreater)

infix 5 \\

--- The first position of a value.
elemIndex :: Eq a => a -> [a] -> Maybe Int
elemIndex x xs = findIndex (x ==) xs

--- All positions of a value.
elemIndices :: Eq a => a -> [a] -> [Int]
elemIndices x xs = findIndices (x ==) xs

--- The first element that passes a test.
find :: (a -> Bool) -> [a] -> Maybe a
find _ []       = Nothing
find p (x : xs) = if p x then Just x else find p xs

--- The position of the first element that passes a test.
findIndex :: (a -> Bool) -> [a] -> Maybe Int
findIndex p xs = listToMaybe (findIndices p xs)

--- The positions of all elements that pass a test.
findIndices :: (a -> Bool) -> [a] -> [Int]
findIndices p list = from 0 list
 where
  from _ []       = []
  from n (x : xs) = n `seq` if p x then n : from (n + 1) xs else from (n + 1) xs

--- Whether the second list starts with the first.
isPrefixOf :: Eq a => [a] -> [a] -> Bool
isPrefixOf []       _        = True
isPrefixOf (_ : _)  []       = False
isPrefixOf (x : xs) (y : ys) = x == y && isPrefixOf xs ys

--- Whether the second list ends with the first.
isSuffixOf :: Eq a => [a] -> [a] -> Bool
isSuffixOf xs ys = reverse xs `isPrefixOf` reverse ys

--- Whether the first list occurs in the second, in one piece.
isInfixOf :: Eq a => [a] -> [a] -> Bool
isInfixOf xs ys = any (isPrefixOf xs) (tails ys)

--- The first occurrence of each element.
nub :: Eq a => [a] -> [a]
nub xs = nubBy (==) xs

--- `nub` with an equality of one's own.
nubBy :: (a -> a -> Bool) -> [a] -> [a]
nubBy equal list = unseen [] list
 where
  unseen _    []       = []
  unseen seen (x : xs) = if any (\earlier -> equal earlier x) seen then unseen seen xs else x : unseen (x : seen) xs

--- Removes the first occurrence of a value.
delete :: Eq a => a -> [a] -> [a]
delete x ys = deleteBy (==) x ys

--- `delete` with an equality of one's own.
deleteBy :: (a -> a -> Bool) -> a -> [a] -> [a]
deleteBy _     _ []       = []
deleteBy equal x (y : ys) = if equal x y then ys else y : deleteBy equal x ys

--- Removes from the first list one occurrence of each element of the second.
(\\) :: Eq a => [a] -> [a] -> [a]
xs \\ ys = foldl (flip delete) xs ys

--- The elements of the first list that the second lacks, and then the whole second list.
union :: Eq a => [a] -> [a] -> [a]
union xs ys = filter (\x -> not (x `elem` ys)) xs ++ ys

--- The whole first list, and then once each element of the second that the first lacks.
unionBy :: (a -> a -> Bool) -> [a] -> [a] -> [a]
unionBy equal xs ys = xs ++ foldl (flip (deleteBy equal)) (nubBy equal ys) xs

--- The elements of the first list that the second has too.
intersect :: Eq a => [a] -> [a] -> [a]
intersect xs ys = intersectBy (==) xs ys

--- `intersect` with an equality of one's own.
intersectBy :: (a -> a -> Bool) -> [a] -> [a] -> [a]
intersectBy equal xs ys = filter (\x -> any (equal x) ys) xs

--- The last element. It fails on an empty list.
last :: [a] -> a
last [x]              = x
last (_ : xs@(_ : _)) = last xs

--- All elements but the last. It fails on an empty list.
init :: [a] -> [a]
init [_]              = []
init (x : xs@(_ : _)) = x : init xs

--- All prefixes, the shortest first.
inits :: [a] -> [[a]]
inits []       = [[]]
inits (x : xs) = [] : map (x :) (inits xs)

--- All suffixes, the longest first.
tails :: [a] -> [[a]]
tails []            = [[]]
tails list@(_ : xs) = list : tails xs

--- Puts a new element at a position. A position outside the list changes nothing.
replace :: a -> Int -> [a] -> [a]
replace _   _ []       = []
replace new n (x : xs) = if n == 0 then new : xs else x : replace new (n - 1) xs

--- The elements that pass a test and those that do not, with one test of each.
partition :: (a -> Bool) -> [a] -> ([a], [a])
partition _ []       = ([], [])
partition p (x : xs) = if p x then (x : passing, failing) else (passing, x : failing)
 where (passing, failing) = partition p xs

--- Splits a list into runs of equal elements.
group :: Eq a => [a] -> [[a]]
group xs = groupBy (==) xs

--- Splits a list into runs in which the first element is related to each of the others.
groupBy :: (a -> a -> Bool) -> [a] -> [[a]]
groupBy _       []       = []
groupBy related (x : xs) = (x : run) : groupBy related rest
 where (run, rest) = span (related x) xs

--- The pieces between the elements that pass a test.
split :: (a -> Bool) -> [a] -> [[a]]
split isSeparator list = piece : if null rest then [] else split isSeparator (tail rest)
 where (piece, rest) = break isSeparator list

--- The pieces between the occurrences of a separator. An empty separator raises an error.
splitOn :: Eq a => [a] -> [a] -> [[a]]
splitOn []                _    = error "splitOn: the separator is empty"
splitOn separator@(_ : _) list = pieces list
 where
  pieces xs = let (piece, others) = firstPiece xs in piece : others
  firstPiece [] = ([], [])
  firstPiece xs@(y : ys)
    | separator `isPrefixOf` xs = ([], pieces (drop (length separator) xs))
    | otherwise                 = let (piece, others) = firstPiece ys in (y : piece, others)

--- Puts a separator between every two elements.
intersperse :: a -> [a] -> [a]
intersperse _         []       = []
intersperse separator (x : xs) = x : separated xs
 where
  separated []       = []
  separated (y : ys) = separator : y : separated ys

--- Joins lists, with a separator between every two.
intercalate :: [a] -> [[a]] -> [a]
intercalate separator lists = concat (intersperse separator lists)

--- Turns rows into columns. Where a row is shorter than one before it, the missing cells fail.
transpose :: [[a]] -> [[a]]
transpose []                = []
transpose ([] : rows)       = transpose rows
transpose ((x : xs) : rows) = (x : map head rows) : transpose (xs : map tail rows)

--- Merges lists diagonal by diagonal, so that every element is reached even if there is no end to any of them.
diagonal :: [[a]] -> [a]
diagonal lists = sweep [] lists
 where
  sweep begun []                   = if null begun then [] else emit begun [] []
  sweep begun ([] : rows)          = sweep begun rows
  sweep begun (row@(_ : _) : rows) = emit (begun ++ [row]) [] rows
  emit []                  rests rows = sweep (reverse rests) rows
  emit ([] : others)       rests rows = emit others rests rows
  emit ((x : xs) : others) rests rows = x : emit others (xs : rests) rows

--- All orders of the elements. Those that move only the first n come before all others.
permutations :: [a] -> [[a]]
permutations list = list : moving [] list
 where
  moving _      []       = []
  moving before (x : xs) = concatMap (placements x xs) (permutations before) ++ moving (x : before) xs
  -- Puts x in front of each element in turn.
  placements _ _     []            = []
  placements x after rest@(y : ys) = (x : rest ++ after) : map (y :) (placements x after ys)

--- The elements in ascending order. Equal ones keep their order.
sort :: Ord a => [a] -> [a]
sort xs = sortBy (<=) xs

--- Sorts by a less-or-equal test, in time n log n.
sortBy :: (a -> a -> Bool) -> [a] -> [a]
sortBy precedes list = mergeAll (pairs list)
 where
  pairs []           = []
  pairs [x]          = [[x]]
  pairs (x : y : zs) = if precedes x y then [x, y] : pairs zs else [y, x] : pairs zs

  mergeAll []               = []
  mergeAll [run]            = run
  mergeAll runs@(_ : _ : _) = mergeAll (mergePairs runs)

  mergePairs []               = []
  mergePairs [run]            = [run]
  mergePairs (xs : ys : runs) = merge xs ys : mergePairs runs

  merge []            ys             = ys
  merge left@(_ : _)  []             = left
  merge left@(x : xs) right@(y : ys) = if precedes x y then x : merge xs right else y : merge left ys

--- Puts a value into a sorted list, before the first element that it precedes by a less-or-equal test.
insertBy :: (a -> a -> Bool) -> a -> [a] -> [a]
insertBy _        x []            = [x]
insertBy precedes x list@(y : ys) = if precedes x y then x : list else y : insertBy precedes x ys

--- The sum of the elements.
sum :: Num a => [a] -> a
sum xs = accumulate (+) 0 xs

--- The product of the elements.
product :: Num a => [a] -> a
product xs = accumulate (*) 1 xs

--- The greatest element. It fails on an empty list.
maximum :: Ord a => [a] -> a
maximum (x : xs) = accumulate max x xs

--- The last of the greatest elements by a comparison. It fails on an empty list.
maximumBy :: (a -> a -> Ordering) -> [a] -> a
maximumBy comparison (x : xs) = accumulate (\best y -> if isGreater (comparison best y) then best else y) x xs

--- The least element. It fails on an empty list.
minimum :: Ord a => [a] -> a
minimum (x : xs) = accumulate min x xs

--- The first of the least elements by a comparison. It fails on an empty list.
minimumBy :: (a -> a -> Ordering) -> [a] -> a
minimumBy comparison (x : xs) = accumulate (\best y -> if isGreater (comparison best y) then y else best) x xs

-- `foldl` in constant space, for an operation that needs its left operand anyway.
accumulate :: (b -> a -> b) -> b -> [a] -> b
accumulate _ z []       = z
accumulate f z (x : xs) = let next = f z x in next `seq` accumulate f next xs

--- All the intermediate results of `foldl`, from the start value on.
scanl :: (b -> a -> b) -> b -> [a] -> [b]
scanl f z list = z : fcase list of
  []     -> []
  x : xs -> scanl f (f z x) xs

--- `scanl`, starting with the first element.
scanl1 :: (a -> a -> a) -> [a] -> [a]
scanl1 _ []       = []
scanl1 f (x : xs) = scanl f x xs

--- All the intermediate results of `foldr`, ending with the start value.
scanr :: (a -> b -> b) -> b -> [a] -> [b]
scanr _ z []       = [z]
scanr f z (x : xs) = let later = scanr f z xs in f x (head later) : later

--- `scanr`, starting with the last element.
scanr1 :: (a -> a -> a) -> [a] -> [a]
scanr1 _ []               = []
scanr1 _ [x]              = [x]
scanr1 f (x : xs@(_ : _)) = let later = scanr1 f xs in f x (head later) : later

--- Maps a list while passing a state from left to right.
mapAccumL :: (s -> a -> (s, b)) -> s -> [a] -> (s, [b])
mapAccumL _ state []       = (state, [])
mapAccumL f state (x : xs) = (final, y : ys)
 where
  (next, y)   = f state x
  (final, ys) = mapAccumL f next xs

--- Maps a list while passing a state from right to left.
mapAccumR :: (s -> a -> (s, b)) -> s -> [a] -> (s, [b])
mapAccumR _ state []       = (state, [])
mapAccumR f state (x : xs) = (final, y : ys)
 where
  (next, ys) = mapAccumR f state xs
  (final, y) = f next x

--- Repeats a list without end. It fails on an empty list.
cycle :: [a] -> [a]
cycle xs@(_ : _) = let endless = xs ++ endless in endless

--- Grows a list from a seed, until the step gives `Nothing`.
unfoldr :: (s -> Maybe (a, s)) -> s -> [a]
unfoldr step seed = case step seed of
  Nothing        -> []
  Just (x, next) -> x : unfoldr step next
