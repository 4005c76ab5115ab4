-- A ray tracer: spheres and a chequered plane, with shadows and reflections, through a class of vectors.
import Data.List (sum)
import Data.Maybe (mapMaybe)

type Real' = Float

size :: Int
size = 560

data Vec = Vec Real' Real' Real'

instance Num Vec where
  Vec a b c + Vec x y z = Vec (a + x) (b + y) (c + z)
  Vec a b c - Vec x y z = Vec (a - x) (b - y) (c - z)
  Vec a b c * Vec x y z = Vec (a * x) (b * y) (c * z)
  abs (Vec x y z) = Vec (abs x) (abs y) (abs z)
  signum (Vec x y z) = Vec (signum x) (signum y) (signum z)
  fromInt n = grey (fromInt n)

grey :: Real' -> Vec
grey x = Vec x x x

scale :: Real' -> Vec -> Vec
scale k v = grey k * v

dot :: Vec -> Vec -> Real'
dot u v = case u * v of Vec x y z -> x + y + z

unit :: Vec -> Vec
unit v = scale (1 / sqrt (dot v v)) v

data Ray = Ray { origin :: Vec, direction :: Vec }
data Material = Material { colour :: Vec -> Vec, mirror :: Real', gloss :: Int }
data Shape = Sphere Vec Real' | Plane Vec Real'
data Thing = Thing { shape :: Shape, material :: Material }
data Light = Light Vec Vec
data Hit = Hit { distance :: Real', thing :: Thing }

along :: Ray -> Real' -> Vec
along ray t = origin ray + scale t (direction ray)

meet :: Ray -> Shape -> Maybe Real'
meet (Ray from towards) (Sphere centre radius)
  | square < 0 = Nothing
  | near > 1.0e-6 = Just near
  | far > 1.0e-6 = Just far
  | otherwise = Nothing
  where
    offset = centre - from
    middle = dot offset towards
    square = radius * radius - dot offset offset + middle * middle
    near = middle - sqrt square
    far = middle + sqrt square
meet (Ray from towards) (Plane up height)
  | slope < 0 && t > 1.0e-6 = Just t
  | otherwise = Nothing
  where
    slope = dot up towards
    t = (height - dot up from) / slope

normal :: Shape -> Vec -> Vec
normal (Sphere centre _) point = unit (point - centre)
normal (Plane up _) _ = up

hits :: [Thing] -> Ray -> [Hit]
hits things ray = mapMaybe (\it -> fmap (\t -> Hit t it) (meet ray (shape it))) things

nearest :: [Hit] -> Maybe Hit
nearest [] = Nothing
nearest (h : hs) = Just (foldl (\a b -> if distance b < distance a then b else a) h hs)

trace :: Int -> Ray -> Vec
trace depth ray = case nearest (hits scene ray) of
  Nothing -> sky (direction ray)
  Just hit -> shade depth ray hit

sky :: Vec -> Vec
sky (Vec _ y _) = scale (1 - y) (Vec 0.5 0.6 0.8)

shade :: Int -> Ray -> Hit -> Vec
shade depth ray hit = sum (map lit lights) + reflected
  where
    stuff = material (thing hit)
    point = along ray (distance hit)
    outward = normal (shape (thing hit)) point
    bounce = direction ray - scale (2 * dot outward (direction ray)) outward
    reflected | depth == 0 || mirror stuff == 0 = 0
              | otherwise = scale (mirror stuff) (trace (depth - 1) (Ray point bounce))
    lit (Light place tint)
      | facing <= 0 || any ((< reach) . distance) (hits scene (Ray point towards)) = 0
      | otherwise = tint * (scale facing (colour stuff point) + grey (max 0 (dot bounce towards) ^ gloss stuff))
      where
        reach = sqrt (dot (place - point) (place - point))
        towards = unit (place - point)
        facing = dot outward towards

chequer :: Vec -> Vec
chequer (Vec x _ z) = if even (floor x + floor z :: Int) then grey 0.9 else Vec 0.2 0.1 0.1

scene :: [Thing]
scene = Thing (Plane (Vec 0 1 0) 0) (Material chequer 0.3 8) : map ball [0 .. 11]
  where
    ball :: Int -> Thing
    ball i = Thing (Sphere (Vec (1.5 * column - 2.25) radius (1.5 * row + 3)) radius) (Material (const tint) 0.4 32)
      where
        column = fromIntegral (i `mod` 4)
        row = fromIntegral (i `div` 4)
        radius = 0.4 + 0.1 * row
        tint = Vec (0.25 * column) 0.5 (1 - 0.3 * row)

lights :: [Light]
lights = [Light (Vec (-4) 6 0) (grey 0.5), Light (Vec 5 4 2) (Vec 0.4 0.3 0.2), Light (Vec 0 9 9) (grey 0.2)]

pixel :: Int -> Int -> [Int]
pixel x y = case trace 4 (Ray (Vec 0 2 (-1)) (unit (Vec (at x) (negate (at y) - 0.3) 1))) of
    Vec r g b -> map (\c -> truncate (255 * min 1 c)) [r, g, b]
  where at n = fromIntegral n / fromIntegral size - 0.5

main :: IO ()
main = print (foldl (\h c -> (h * 31 + c) `mod` 1000000007) 0 [c | y <- [1 .. size], x <- [1 .. size], c <- pixel x y])
