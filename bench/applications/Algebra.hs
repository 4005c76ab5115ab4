-- Towers of numeric instances: fractions, residues, polynomials, matrices and lazy power series.
import Data.List (sum, transpose)

size :: Int
size = 120

data Fraction = Fraction Integer Integer deriving Eq

over :: Integer -> Integer -> Fraction
over a b = let d = euclid (abs a) (abs b) * signum b in Fraction (a `quot` d) (b `quot` d)
  where euclid x y = if y == 0 then x else euclid y (x `rem` y)

instance Show Fraction where
  show (Fraction a b) = if b == 1 then show a else show a ++ "/" ++ show b

instance Num Fraction where
  Fraction a b + Fraction c d = (a * d + c * b) `over` (b * d)
  Fraction a b * Fraction c d = (a * c) `over` (b * d)
  negate (Fraction a b) = Fraction (negate a) b
  abs (Fraction a b) = Fraction (abs a) b
  signum (Fraction a _) = Fraction (signum a) 1
  fromInteger n = Fraction n 1

class Num a => Field a where
  inverse :: a -> a

instance Field Fraction where
  inverse (Fraction a b) = b `over` a

newtype Residue = Residue Int deriving (Eq, Show)

prime :: Int
prime = 1000003

instance Num Residue where
  Residue a + Residue b = Residue ((a + b) `mod` prime)
  Residue a * Residue b = Residue (a * b `mod` prime)
  negate (Residue a) = Residue (negate a `mod` prime)
  abs = id
  signum = const 1
  fromInteger n = Residue (fromIntegral n `mod` prime)

instance Field Residue where
  inverse x = x ^ (prime - 2)

-- Coefficients from the constant on. A list without an end is a power series.
newtype Series a = Series [a]

coefficients :: Series a -> [a]
coefficients (Series cs) = cs

plus, times :: Num a => [a] -> [a] -> [a]
plus []       ys = ys
plus (x : xs) ys = case ys of
  []     -> x : xs
  y : zs -> x + y : plus xs zs
times []       _  = []
times (x : xs) ys = case ys of
  []     -> []
  y : zs -> x * y : plus (map (x *) zs) (times xs ys)

instance Num a => Num (Series a) where
  Series a + Series b = Series (plus a b)
  Series a * Series b = Series (times a b)
  negate (Series a) = Series (map negate a)
  abs = id
  signum = const 1
  fromInteger n = Series [fromInteger n]

instance Field a => Field (Series a) where
  inverse (Series cs) = Series result
    where
      first = inverse (head cs)
      result = first : map (negate first *) (times (tail cs) result)

integral :: Field a => Series a -> Series a
integral s = Series (0 : zipWith (\c n -> c * inverse (fromInteger n)) (coefficients s) [1 ..])

tangent :: Field a => Series a
tangent = sine * inverse cosine
  where
    sine = integral cosine
    cosine = 1 - integral sine

-- Sparse polynomials: exponents in descending order, each with its coefficient.
newtype Polynomial a = Polynomial [([Int], a)]

terms :: Polynomial a -> [([Int], a)]
terms (Polynomial ts) = ts

instance (Eq a, Num a) => Num (Polynomial a) where
  Polynomial p + Polynomial q = Polynomial (merge p q)
    where
      merge xs ys = case (xs, ys) of
        ((e, a) : xs', (f, b) : ys') -> case compare e f of
          GT -> (e, a) : merge xs' ys
          LT -> (f, b) : merge xs ys'
          EQ -> let c = a + b in if c == 0 then merge xs' ys' else (e, c) : merge xs' ys'
        _ -> xs ++ ys
  Polynomial p * Polynomial q = sum [Polynomial [(zipWith (+) e f, a * b) | (f, b) <- q] | (e, a) <- p]
  negate (Polynomial p) = Polynomial [(e, negate a) | (e, a) <- p]
  abs = id
  signum = const 1
  fromInteger n = Polynomial [([0, 0, 0], fromInteger n) | n /= 0]

variable :: Num a => Int -> Polynomial a
variable k = Polynomial [([fromEnum (i == k) | i <- [0 .. 2]], 1)]

multiply :: Num a => [[a]] -> [[a]] -> [[a]]
multiply a b = [[sum (zipWith (*) row column) | column <- columns] | row <- a]
  where columns = transpose b

determinant :: (Eq a, Field a) => [[a]] -> a
determinant m = case break ((/= 0) . head) m of
  ([], [])                     -> 1
  (above, (p : pivot) : below) ->
    let scaled = map (inverse p *) pivot
        rest = [zipWith (\x y -> x - c * y) row scaled | c : row <- above ++ below]
    in (if even (length above) then p else negate p) * determinant rest
  _                            -> 0

hilbert :: Field a => Int -> [[a]]
hilbert n = [[inverse (fromIntegral (i + j - 1)) | j <- [1 .. n]] | i <- [1 .. n]]

main :: IO ()
main = do
  print (length (show (coefficients tangent !! (size + 1) :: Fraction)))
  print (coefficients tangent !! (12 * size + 1) :: Residue)
  print (length (show (determinant (hilbert (size `div` 3)) :: Fraction)))
  let h = hilbert size :: [[Residue]]
  print (determinant (multiply h (multiply h h)))
  let p = (1 + variable 0 + variable 1 + variable 2) ^ (size `div` 15) :: Polynomial Int
  print (sum (map snd (terms (p * (p + 1)))))
