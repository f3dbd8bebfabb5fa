// Duktape's workload: objects, closures, strings, regular expressions, JSON, sorting and numbers.
var seed = 1;

function random(limit) {
  seed = (seed * 16807) % 2147483647;
  return seed % limit;
}

function hashText(text) {
  var hash = 0;
  for (var i = 0; i < text.length; i++) hash = (hash * 31 + text.charCodeAt(i)) % 1000000007;
  return hash;
}

function word() {
  var text = "";
  for (var n = 2 + random(3); n > 0; n--) text += "bdklmnst"[random(8)] + "aeiou"[random(5)];
  return text;
}

function Node(key) {
  this.key = key;
  this.left = this.right = null;
}

Node.prototype.insert = function (key) {
  var side = key < this.key ? "left" : "right";
  if (this[side]) this[side].insert(key);
  else this[side] = new Node(key);
};

Node.prototype.height = function () {
  return 1 + Math.max(this.left ? this.left.height() : 0, this.right ? this.right.height() : 0);
};

var kept = []; // recent results stay alive, so that the heap is not a toy's

var tasks = {
  tree: function () {
    var root = new Node(50000);
    for (var i = 0; i < 1500; i++) root.insert(random(100000));
    kept.push(root);
    return root.height();
  },
  text: function () {
    var words = [], counts = {};
    for (var i = 0; i < 1200; i++) words.push(word());
    var text = words.join(" ").replace(/\b([bd])(\w+)/g, function (all, first, rest) {
      return first.toUpperCase() + rest;
    });
    text.split(/\s+/).forEach(function (each) { counts[each] = (counts[each] || 0) + 1; });
    kept.push(counts);
    return hashText(Object.keys(counts).sort().slice(0, 100).join());
  },
  records: function () {
    var records = [];
    for (var i = 0; i < 500; i++)
      records.push({id: i, name: word(), price: random(10000) / 100, tags: [word(), word()]});
    var copy = JSON.parse(JSON.stringify(records));
    copy.sort(function (a, b) { return a.price - b.price || a.id - b.id; });
    kept.push(copy);
    return copy.filter(function (each) { return each.id % 3; })
      .map(function (each) { return each.name.length * each.id; })
      .reduce(function (sum, each) { return sum + each; }, 0);
  },
  sieve: function () {
    var composite = new Uint8Array(12000), primes = 0;
    for (var i = 2; i < composite.length; i++) {
      if (composite[i]) continue;
      primes++;
      for (var j = i * i; j < composite.length; j += i) composite[j] = 1;
    }
    return primes;
  },
  errors: function () {
    var caught = 0;
    for (var i = 0; i < 100; i++) {
      try { JSON.parse("{" + word()); } catch (error) { caught += error.name.length; }
    }
    return caught;
  }
};

function main(percent) {
  var totals = {};
  for (var round = 0; round < Math.max(1, percent * 0.4); round++) {
    for (var name in tasks) totals[name] = ((totals[name] || 0) * 31 + tasks[name]()) % 1000000007;
    kept = kept.slice(-90);
  }
  return JSON.stringify(totals);
}
