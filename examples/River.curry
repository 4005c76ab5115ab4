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

-- Where a plan leads. Its last crossing comes first.
after :: [Load] -> Banks
after []            = (Near, Near, Near, Near)
after (load : plan) = safe (row load (after plan))

main :: [Load]
main | after plan =:= (Far, Far, Far, Far) = reverse plan
  where
    plan free
