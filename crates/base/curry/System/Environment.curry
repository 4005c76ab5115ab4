--- The program's arguments and surroundings.
module System.Environment (getArgs, getProgName, getEnv, setEnv, unsetEnv, getHostname, isPosix, isWindows) where

import Prelude.Internal (Done, effect, effect2)

--- The arguments of the program, without its name.
getArgs :: IO [String]
getArgs = effect hostGetArguments ()

--- The name of the program.
getProgName :: IO String
getProgName = effect hostGetProgramName ()

--- The value of an environment variable, which is empty if it is not set.
getEnv :: String -> IO String
getEnv name = effect hostGetVariable name

--- Sets an environment variable, for this program and the commands that it starts.
setEnv :: String -> String -> IO ()
setEnv name value = effect2 hostSetVariable name value

--- Removes an environment variable.
unsetEnv :: String -> IO ()
unsetEnv name = effect hostUnsetVariable name

--- The name of the machine.
getHostname :: IO String
getHostname = effect hostGetHostname ()

--- Whether the system follows POSIX, as all do on which tadka runs.
isPosix :: Bool
isPosix = True

--- Whether the system is Windows.
isWindows :: Bool
isWindows = not isPosix

hostGetArguments :: () -> Done [String]
hostGetArguments external

hostGetProgramName, hostGetHostname :: () -> Done String
hostGetProgramName external
hostGetHostname external

hostGetVariable :: String -> Done String
hostGetVariable external

hostSetVariable :: String -> String -> Done ()
hostSetVariable external

hostUnsetVariable :: String -> Done ()
hostUnsetVariable external
