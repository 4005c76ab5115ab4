-- A farmer takes a wolf, a goat and a cabbage across a river, one at a time.
-- Nothing stops the farmer from rowing to and fro for ever, and depth-first search would. Fair search finds a plan:
--   tadka run examples/River.curry --first

data Side = Near | Far
  deriving Eq

data Load = Alone | Wolf | Goat | Cabbage

-- Where the farmer, the wolf, the goat and the cabbage are.
type Banks = (Side, Side, Side, Side)

across :: Side -> Side
across Near = Far
across Far  = Near

row :: Load -> Banks -> Banks
row Alone   (f, w, g, c) = (across f, w, g, c)
row Wolf    (f, f, g, c) = (across f, across f, g, c)
row Goat    (f, w, f, c) = (across f, w, across f, c)
row Cabbage (f, w, g, f) = (across f, w, g, across f)

safe :: Banks -> Banks
safe banks@(f, w, g, c) | f == g || (w /= g && g /= c) = banks

crossings :: Banks -> [Load]
crossings banks
  | banks == (Far, Far, Far, Far) = []
  | otherwise                     = load : crossings (safe (row load banks))
 where
  load = Alone ? Wolf ? Goat ? Cabbage

main :: [Load]
main = crossings (Near, Near, Near, Near)
