-- Lua's workload: tables, methods, closures, strings, patterns, sorting, coroutines and errors.
local seed = 1

local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local function pick(letters)
  local at = random(#letters)
  return letters:sub(at, at)
end

local function word()
  local text = ""
  for _ = 1, 1 + random(3) do text = text .. pick("bdklmnst") .. pick("aeiou") end
  return text
end

local Node = {}
Node.__index = Node

function Node.new(key) return setmetatable({key = key}, Node) end

function Node:insert(key)
  local side = key < self.key and "left" or "right"
  if self[side] then self[side]:insert(key) else self[side] = Node.new(key) end
end

function Node:walk()
  if self.left then self.left:walk() end
  coroutine.yield(self.key)
  if self.right then self.right:walk() end
end

local kept = {} -- recent results stay alive, so that the heap is not a toy's

local function keep(value) kept[random(90)] = value end

local function tree()
  local root, sum = Node.new(50000), 0
  for _ = 1, 1500 do root:insert(random(100000)) end
  for key in coroutine.wrap(function() root:walk() end) do sum = (sum * 31 + key) % 1000003 end
  keep(root)
  return sum
end

local function text()
  local words, counts, distinct = {}, {}, {}
  for i = 1, 1200 do words[i] = word() end
  local joined = table.concat(words, " "):gsub("%f[%w]([bd])(%w+)", function(first, rest)
    return first:upper() .. rest
  end)
  for each in joined:gmatch("%S+") do
    if not counts[each] then distinct[#distinct + 1] = each end
    counts[each] = (counts[each] or 0) + 1
  end
  table.sort(distinct)
  keep(counts)
  return #distinct + counts[distinct[1]]
end

local function records()
  local list, sum = {}, 0
  for i = 1, 500 do
    list[i] = {id = i, price = random(10000) / 100, label = ("%s-%04d"):format(word(), i)}
  end
  table.sort(list, function(a, b)
    return a.price < b.price or (a.price == b.price and a.id < b.id)
  end)
  for place, each in ipairs(list) do sum = sum + place * #each.label + each.id end
  keep(list)
  return sum
end

local function sieve()
  local composite, primes = {}, 0
  for i = 1, 20000 do composite[i] = false end
  for i = 2, #composite do
    if not composite[i] then
      primes = primes + 1
      for j = i * i, #composite, i do composite[j] = true end
    end
  end
  return primes
end

local function errors()
  local caught = 0
  for _ = 1, 200 do
    local _, problem = pcall(error, {name = word()})
    caught = caught + #problem.name
  end
  return caught
end

function main(percent)
  local total = 0
  for _ = 1, 3 * percent do
    for _, task in ipairs({tree, text, records, sieve, errors}) do
      total = (total * 31 + task()) % 1000000007
    end
  end
  return tostring(total)
end
