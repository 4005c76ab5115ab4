--- The external operations of `Network.Socket`, in the package socket.
module Tadka.External.Network.Socket where

import Data.Maybe (fromJust)
import Prelude.Internal (Done, effect, effect2)
import System.IO (Handle)

--- The host's number for a socket that listens.
external data Socket

prim_listenOn :: Int -> IO Socket
prim_listenOn port = snd <$> effect hostListen port

listenOnFresh :: IO (Int, Socket)
listenOnFresh = effect hostListen 0

prim_socketAccept :: Socket -> IO (String, Handle)
prim_socketAccept socket = fromJust <$> prim_waitForSocketAccept socket (-1)

prim_waitForSocketAccept :: Socket -> Int -> IO (Maybe (String, Handle))
prim_waitForSocketAccept socket milliseconds = effect2 hostAccept socket milliseconds

prim_sClose :: Socket -> IO ()
prim_sClose socket = effect hostCloseSocket socket

prim_connectToSocket :: String -> Int -> IO Handle
prim_connectToSocket machine port = effect2 hostConnect machine port

hostListen :: Int -> Done (Int, Socket)
hostListen external

hostAccept :: Socket -> Int -> Done (Maybe (String, Handle))
hostAccept external

hostCloseSocket :: Socket -> Done ()
hostCloseSocket external

hostConnect :: String -> Int -> Done Handle
hostConnect external
