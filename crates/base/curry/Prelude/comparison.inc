-- Comparison: equality, order and bounds.

--- Types with an equality. An instance defines `==` or `/=`.
class Eq a where
  --- Whether two values are equal.
  (==) :: a -> a -> Bool
  x == y = not (x /= y)

  --- Whether two values differ.
  (/=) :: a -> a -> Bool
  x /= y = not (x == y)

  -- Whether `==` is exactly structural, so that unification may stand in for it where only `True` is of use.
  -- It never evaluates its argument.
  structuralEq :: a -> Bool
  structuralEq _ = False

--- Ordered types. An instance defines `compare` or `<=`.
class Eq a => Ord a where
  --- Whether the first is less than the second, equal to it, or greater.
  compare :: a -> a -> Ordering
  compare x y
    | x == y    = EQ
    | x <= y    = LT
    | otherwise = GT

  --- Whether the first is less than the second.
  (<) :: a -> a -> Bool
  x < y = isLess (compare x y)

  --- Whether the first is greater than the second.
  (>) :: a -> a -> Bool
  x > y = isGreater (compare x y)

  --- Whether the first is at most the second.
  (<=) :: a -> a -> Bool
  x <= y = not (isGreater (compare x y))

  --- Whether the first is at least the second.
  (>=) :: a -> a -> Bool
  x >= y = y <= x

  --- The lesser of two values, or the first if neither is.
  min :: a -> a -> a
  min x y = if x <= y then x else y

  --- The greater of two values, or the first if neither is.
  max :: a -> a -> a
  max x y = if x >= y then x else y

--- Types with a least and a greatest value.
class Bounded a where
  --- The least value.
  minBound :: a

  --- The greatest value.
  maxBound :: a

isLess, isGreater :: Ordering -> Bool
isLess ordering = case ordering of
  LT -> True
  _  -> False
isGreater ordering = case ordering of
  GT -> True
  _  -> False

-- The first ordering, with the second to break a tie.
thenBy :: Ordering -> Ordering -> Ordering
thenBy LT _    = LT
thenBy EQ next = next
thenBy GT _    = GT

instance Eq Int where
  x == y = primIntEq x y
  x /= y = not (primIntEq x y)
  structuralEq _ = True

instance Ord Int where
  compare x y
    | primIntLt x y = LT
    | primIntEq x y = EQ
    | otherwise     = GT
  x < y   = primIntLt x y
  x <= y  = primIntLe x y
  x > y   = not (primIntLe x y)
  x >= y  = not (primIntLt x y)
  min x y = if primIntLe x y then x else y
  max x y = if primIntLt x y then y else x

instance Eq Char where
  x == y = primCharEq x y
  x /= y = not (primCharEq x y)
  structuralEq _ = True

instance Ord Char where
  compare x y
    | primCharLt x y = LT
    | primCharEq x y = EQ
    | otherwise      = GT
  x < y   = primCharLt x y
  x <= y  = primCharLe x y
  x > y   = not (primCharLe x y)
  x >= y  = not (primCharLt x y)
  min x y = if primCharLe x y then x else y
  max x y = if primCharLt x y then y else x

instance Bounded Char where
  minBound = '\0'
  maxBound = '\1114111'

instance Eq Float where
  x == y = primFloatEq x y
  x /= y = not (primFloatEq x y)
  structuralEq _ = True

-- Every comparison with NaN is false, so `>` is not the negation of `<=`. The left operand is still evaluated first.
instance Ord Float where
  compare x y
    | primFloatLt x y = LT
    | primFloatEq x y = EQ
    | otherwise       = GT
  x < y   = primFloatLt x y
  x <= y  = primFloatLe x y
  x > y   = x `seq` primFloatLt y x
  x >= y  = x `seq` primFloatLe y x
  min x y = if primFloatLe x y then x else y
  max x y = if primFloatLe x y then y else x

instance Eq a => Eq [a] where
  xs == ys = equalLists xs ys
  structuralEq xs = structuralEq (head xs)

equalLists :: Eq a => [a] -> [a] -> Bool
equalLists []       []       = True
equalLists []       (_ : _)  = False
equalLists (_ : _)  []       = False
equalLists (x : xs) (y : ys) = x == y && equalLists xs ys

instance Ord a => Ord [a] where
  compare xs ys = compareLists xs ys
  xs >= ys      = not (isLess (compareLists xs ys))

compareLists :: Ord a => [a] -> [a] -> Ordering
compareLists []       []       = EQ
compareLists []       (_ : _)  = LT
compareLists (_ : _)  []       = GT
compareLists (x : xs) (y : ys) = compare x y `thenBy` compareLists xs ys

primIntEq, primIntLt, primIntLe :: Int -> Int -> Bool
primIntEq external
primIntLt external
primIntLe external

primCharEq, primCharLt, primCharLe :: Char -> Char -> Bool
primCharEq external
primCharLt external
primCharLe external

primFloatEq, primFloatLt, primFloatLe :: Float -> Float -> Bool
primFloatEq external
primFloatLt external
primFloatLe external
