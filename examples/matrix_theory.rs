//! `discrete-psd` on its own: are some "same group" judgements consistent, and is an average of groupings possible?

use discrete_psd::ndarray::array;
use discrete_psd::polytope::{self, Membership};
use discrete_psd::{Error, Family, Packing, Recognition, characterize, recognize_binary};

fn main() -> Result<(), Error> {
    // Entry (i, j) says that records i and j describe one thing. That is consistent exactly when the matrix is PSD.
    let mut same = array![[1, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]];
    if let Recognition::NotPsd(witness) = recognize_binary(&same)? {
        println!("inconsistent: {witness}");
    }
    for triangle in characterize::violated_triangles(&same)? {
        println!("  it breaks {triangle}");
    }
    (same[[0, 2]], same[[2, 0]]) = (1, 1);
    let groups = Packing::from_matrix(&same)?;
    println!("repaired: {groups}, of rank {}", groups.rank());

    // Every grouping has a number, which is a compact way to store it.
    let indexer = Family::packings(4).with_unit_diagonal().indexer()?;
    if let Some(index) = indexer.index_of(&groups) {
        println!("that is number {index} of the {} partitions of 4 records", indexer.count());
    }
    println!(
        "100 records split into 3 groups in {} ways",
        Family::packings(100).with_unit_diagonal().with_rank(3).count()
    );

    // Can each two of three records be together a quarter of the time?
    let shares = array![[1.0, 0.25, 0.25], [0.25, 1.0, 0.25], [0.25, 0.25, 1.0]];
    for most_groups in [2, 3] {
        match polytope::in_packing_polytope(&shares, most_groups)? {
            Membership::Outside(inequality) => println!("not with {most_groups} groups, which obey {inequality}"),
            Membership::Inside(mixture) => {
                println!("with {most_groups} groups, yes:");
                mixture.terms().iter().for_each(|(weight, packing)| println!("  {weight} of the time {packing}"));
            }
        }
    }
    Ok(())
}
