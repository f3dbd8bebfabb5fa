/* Runs a script under Lua, and prints what its function main(percent) returns.
 * usage: lua PERCENT SCRIPT */
#include "../workload.h"

/* The sources are fetched when the benchmark runs, so the linter may not have them. */
#if __has_include(<lauxlib.h>)
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1);
  require(argc > 2, "no script given");
  lua_State *state = allocated(luaL_newstate());
  luaL_openlibs(state);
  int status = luaL_dofile(state, argv[2]);
  if (status == LUA_OK) {
    lua_getglobal(state, "main");
    lua_pushinteger(state, percent);
    status = lua_pcall(state, 1, 1, 0);
  }
  fprintf(status == LUA_OK ? stdout : stderr, "%s\n", lua_tostring(state, -1));
  lua_close(state);
  return status == LUA_OK ? 0 : 1;
}
#endif
