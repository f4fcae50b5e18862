fn run(n) {
    let player = new_player(100);
    for i in 0..n {
        player.hp += 3;
        player.hurt(2);
    }
    player.hp
}
