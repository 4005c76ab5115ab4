-- Lists.

--- The first element.
head :: [a] -> a
head (x : _) = x

--- All elements but the first.
tail :: [a] -> [a]
tail (_ : xs) = xs

--- Whether the list is empty.
null :: [a] -> Bool
null []      = True
null (_ : _) = False

--- One list after the other.
(++) :: [a] -> [a] -> [a]
[]       ++ ys = ys
(x : xs) ++ ys = x : (xs ++ ys)

--- The number of elements.
length :: [a] -> Int
length xs = lengthFrom 0 xs

lengthFrom :: Int -> [a] -> Int
lengthFrom n []       = n
lengthFrom n (_ : xs) = let m = primIntAdd n 1 in m `seq` lengthFrom m xs

--- The element at a position, counted from 0.
(!!) :: [a] -> Int -> a
(x : xs) !! n
  | primIntLt 0 n = xs !! primIntSub n 1
  | primIntEq n 0 = x

--- Applies a function to every element.
map :: (a -> b) -> [a] -> [b]
map _ []       = []
map f (x : xs) = f x : map f xs

--- The elements that pass a test.
filter :: (a -> Bool) -> [a] -> [a]
filter _ []       = []
filter p (x : xs) = if p x then x : filter p xs else filter p xs

--- Combines the elements from the left: `foldl f z [a, b] = f (f z a) b`.
foldl :: (b -> a -> b) -> b -> [a] -> b
foldl _ z []       = z
foldl f z (x : xs) = foldl f (f z x) xs

--- `foldl`, starting with the first element.
foldl1 :: (a -> a -> a) -> [a] -> a
foldl1 f (x : xs) = foldl f x xs

--- Combines the elements from the right: `foldr f z [a, b] = f a (f b z)`.
foldr :: (a -> b -> b) -> b -> [a] -> b
foldr _ z []       = z
foldr f z (x : xs) = f x (foldr f z xs)

--- `foldr`, starting with the last element.
foldr1 :: (a -> a -> a) -> [a] -> a
foldr1 _ [x]              = x
foldr1 f (x : xs@(_ : _)) = f x (foldr1 f xs)

--- All the lists, one after the other.
concat :: [[a]] -> [a]
concat []         = []
concat (xs : xss) = emit xs
 where
  emit []       = concat xss
  emit (y : ys) = y : emit ys

--- Maps every element to a list, and joins the lists.
concatMap :: (a -> [b]) -> [a] -> [b]
concatMap _ []       = []
concatMap f (x : xs) = emit (f x)
 where
  emit []       = concatMap f xs
  emit (y : ys) = y : emit ys

--- The elements in the opposite order.
reverse :: [a] -> [a]
reverse xs = reverseOnto [] xs

reverseOnto :: [a] -> [a] -> [a]
reverseOnto done []       = done
reverseOnto done (x : xs) = reverseOnto (x : done) xs

--- Whether all elements are `True`.
and :: [Bool] -> Bool
and []       = True
and (b : bs) = b && and bs

--- Whether some element is `True`.
or :: [Bool] -> Bool
or []       = False
or (b : bs) = b || or bs

--- Whether some element passes a test.
any :: (a -> Bool) -> [a] -> Bool
any _ []       = False
any p (x : xs) = p x || any p xs

--- Whether all elements pass a test.
all :: (a -> Bool) -> [a] -> Bool
all _ []       = True
all p (x : xs) = p x && all p xs

--- Whether a value occurs in a list.
elem :: Eq a => a -> [a] -> Bool
elem _ []       = False
elem x (y : ys) = x == y || elem x ys

--- Whether a value does not occur in a list.
notElem :: Eq a => a -> [a] -> Bool
notElem _ []       = True
notElem x (y : ys) = x /= y && notElem x ys

--- The value of the first pair that has the key.
lookup :: Eq a => a -> [(a, b)] -> Maybe b
lookup _   []               = Nothing
lookup key ((k, v) : pairs) = if key == k then Just v else lookup key pairs

--- The endless list `[x, f x, f (f x), ...]`.
iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

--- An endless list of one value.
repeat :: a -> [a]
repeat x = let xs = x : xs in xs

--- So many copies of one value.
replicate :: Int -> a -> [a]
replicate n x = if primIntLe n 0 then [] else x : replicate (primIntSub n 1) x

--- The first so many elements, or all if there are fewer.
take :: Int -> [a] -> [a]
take n list
  | primIntLe n 0 = []
  | otherwise     = fcase list of
    []     -> []
    x : xs -> x : take (primIntSub n 1) xs

--- What `take` leaves.
drop :: Int -> [a] -> [a]
drop n list
  | primIntLe n 0 = list
  | otherwise     = fcase list of
    []     -> []
    _ : xs -> drop (primIntSub n 1) xs

--- `take` and `drop` together.
splitAt :: Int -> [a] -> ([a], [a])
splitAt n xs = (take n xs, drop n xs)

--- The elements before the first that fails a test.
takeWhile :: (a -> Bool) -> [a] -> [a]
takeWhile _ []       = []
takeWhile p (x : xs) = if p x then x : takeWhile p xs else []

--- What `takeWhile` leaves.
dropWhile :: (a -> Bool) -> [a] -> [a]
dropWhile _ []            = []
dropWhile p list@(x : xs) = if p x then dropWhile p xs else list

--- `takeWhile` and `dropWhile` together, with one test of each element.
span :: (a -> Bool) -> [a] -> ([a], [a])
span _ []            = ([], [])
span p list@(x : xs) = if p x then (let (front, back) = span p xs in (x : front, back)) else ([], list)

--- Splits a list before the first element that passes a test.
break :: (a -> Bool) -> [a] -> ([a], [a])
break p xs = span (\x -> not (p x)) xs

--- Pairs up elements until either list ends.
zip :: [a] -> [b] -> [(a, b)]
zip xs ys = zipWith (,) xs ys

--- `zip` for three lists.
zip3 :: [a] -> [b] -> [c] -> [(a, b, c)]
zip3 xs ys zs = zipWith3 (,,) xs ys zs

--- Combines the elements at equal positions until either list ends.
zipWith :: (a -> b -> c) -> [a] -> [b] -> [c]
zipWith _ []       _        = []
zipWith _ (_ : _)  []       = []
zipWith f (x : xs) (y : ys) = f x y : zipWith f xs ys

--- `zipWith` for three lists.
zipWith3 :: (a -> b -> c -> d) -> [a] -> [b] -> [c] -> [d]
zipWith3 _ []       _        _        = []
zipWith3 _ (_ : _)  []       _        = []
zipWith3 _ (_ : _)  (_ : _)  []       = []
zipWith3 f (x : xs) (y : ys) (z : zs) = f x y z : zipWith3 f xs ys zs

--- The first components and the second components.
unzip :: [(a, b)] -> ([a], [b])
unzip []               = ([], [])
unzip ((x, y) : pairs) = let (xs, ys) = unzip pairs in (x : xs, y : ys)

--- `unzip` for triples.
unzip3 :: [(a, b, c)] -> ([a], [b], [c])
unzip3 []                    = ([], [], [])
unzip3 ((x, y, z) : triples) = let (xs, ys, zs) = unzip3 triples in (x : xs, y : ys, z : zs)
