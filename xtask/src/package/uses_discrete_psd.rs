use discrete_psd::{ndarray::array, recognize_binary};

fn main() -> Result<(), discrete_psd::Error> {
    assert!(recognize_binary(&array![[1, 1], [1, 1]])?.is_psd());
    assert!(!recognize_binary(&array![[0, 1], [1, 1]])?.is_psd());
    Ok(())
}
