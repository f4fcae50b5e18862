// Rhai has no delegation, so the field is read by its full path.
fn armoured(inner) { #{ inner: inner, hurt: |damage| this.inner.hurt(damage - 1) } }
fn cursed(inner) { #{ inner: inner, hurt: |damage| this.inner.hurt(damage * 2) } }
fn counted(inner) {
    #{ inner: inner, hits: 0, hurt: |damage| { this.hits += 1; this.inner.hurt(damage) } }
}

fn run(n) {
    let player = counted(cursed(armoured(new_player(10 * n))));
    let total = 0;
    for i in 0..n {
        player.hurt(3);
        total += player.inner.inner.inner.hp;
    }
    total + player.hits
}
