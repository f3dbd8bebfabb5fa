// What Duktape runs for its profile. It shares no code with duktape_workload.js.
function Account(owner) {
  this.owner = owner;
  this.entries = [];
}

Account.prototype.balance = function () {
  return this.entries.reduce(function (sum, entry) { return sum + entry.cents; }, 0);
};

function editDistance(from, to) {
  var row = [];
  for (var j = 0; j <= to.length; j++) row[j] = j;
  for (var i = 1; i <= from.length; i++) {
    var next = [i];
    for (j = 1; j <= to.length; j++)
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (from[i - 1] !== to[j - 1]));
    row = next;
  }
  return row[to.length];
}

function ledger(round) {
  var accounts = {};
  for (var i = 0; i < 1500; i++) {
    var line = "user" + (i * 7 + round) % 211 + ";" + (i * i % 977) / 8 + ";memo " + i.toString(16);
    var parts = /^(\w+);([\d.]+);(.*)$/.exec(line);
    var account = accounts[parts[1]] || (accounts[parts[1]] = new Account(parts[1]));
    account.entries.push({cents: parseFloat(parts[2]) * 100, memo: parts[3].replace(/ /, "_")});
  }
  var ranked = Object.keys(accounts).map(function (name) { return accounts[name]; });
  ranked.sort(function (a, b) { return a.balance() - b.balance(); });
  var saved = JSON.parse(JSON.stringify(ranked.slice(0, 50)));
  return editDistance(JSON.stringify(saved[0]).slice(0, 60), JSON.stringify(saved[1]).slice(0, 60));
}

function main(percent) {
  var total = 0;
  for (var round = 0; round < Math.max(1, percent / 10); round++) total += ledger(round);
  return total;
}
