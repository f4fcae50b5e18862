return function(n)
  local player = new_player(100)
  for _ = 1, n do
    player.hp = player.hp + 3
    player:hurt(2)
  end
  return player.hp
end
