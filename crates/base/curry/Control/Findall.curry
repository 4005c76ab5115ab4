--- The oldest name of `Control.Search.AllValues` and `Control.Search.Unsafe` together.
module Control.Findall (module Control.Search.AllValues, module Control.Search.Unsafe) where

import Control.Search.AllValues
import Control.Search.Unsafe
