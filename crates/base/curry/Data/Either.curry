--- Operations on `Either`.
module Data.Either (Either (..), either, isLeft, isRight, fromLeft, fromRight, lefts, rights, partitionEithers) where

--- Whether the value is a `Left`.
isLeft :: Either a b -> Bool
isLeft (Left _)  = True
isLeft (Right _) = False

--- Whether the value is a `Right`.
isRight :: Either a b -> Bool
isRight (Left _)  = False
isRight (Right _) = True

--- What a `Left` holds. It fails on a `Right`.
fromLeft :: Either a b -> a
fromLeft (Left x) = x

--- What a `Right` holds. It fails on a `Left`.
fromRight :: Either a b -> b
fromRight (Right y) = y

--- What the `Left`s of a list hold.
lefts :: [Either a b] -> [a]
lefts values = [x | Left x <- values]

--- What the `Right`s of a list hold.
rights :: [Either a b] -> [b]
rights values = [y | Right y <- values]

--- `lefts` and `rights` together.
partitionEithers :: [Either a b] -> ([a], [b])
partitionEithers []             = ([], [])
partitionEithers (value : rest) = either (\x -> (x : xs, ys)) (\y -> (xs, y : ys)) value
 where (xs, ys) = partitionEithers rest
