//! The examples below each command's help.

pub(crate) const MAIN: &str = "\
Examples:
  misdp solve graph.txt --problem max-cut
  misdp solve model.cbf.gz --time-limit 60 --json
  misdp list

Exit status: 0 when a result was printed, whatever it says; 1 when `check` rejects; 2 for bad input or usage.";

pub(crate) const SOLVE: &str = "\
Examples:
  misdp solve graph.txt --problem max-cut --plot cut.svg
  misdp solve guests.csv --problem partition --sizes 5,4,3
  misdp solve cities.tsp --formulation scheme --solution tour.json
  misdp solve model.dat-s --time-limit 60 --threads 4 --json --quiet

Ctrl-C ends the search with the best solution and a valid bound; a second one quits at once.";

pub(crate) const BOUND: &str = "\
Examples:
  misdp bound graph.col --problem stable-set
  misdp bound graph.txt --problem max-cut --cuts --json";

pub(crate) const EXPORT: &str = "\
Examples:
  misdp export graph.txt --problem max-k-cut -k 3 -o model.cbf
  misdp export model.cbf -o model.dat-s.gz";

pub(crate) const CHECK: &str = "\
Examples:
  misdp check graph.txt --problem max-cut --solution cut.json
  misdp check model.cbf --proof model.proof";

pub(crate) const LIST: &str = "\
Examples:
  misdp list
  misdp list --json";

pub(crate) const COMPLETIONS: &str = "\
Examples:
  misdp completions bash > ~/.local/share/bash-completion/completions/misdp
  misdp completions fish > ~/.config/fish/completions/misdp.fish";
