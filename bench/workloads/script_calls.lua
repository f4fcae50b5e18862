return function(n) return n * 2 + 1 end
