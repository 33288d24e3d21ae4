use misdp_io::{ModelFormat, Notes, Result, sdpa};
use misdp_model::{Domain, Model, block};

use crate::{assert_refused, source};

/// Reads a file whose lines are written with `/` between them.
fn read(text: &str) -> Result<Model> {
    sdpa::read(&source(&text.replace('/', "\n")))
}

#[test]
fn every_spelling_equals_the_model_written_by_hand() {
    let mut model = Model::new();
    let y = model.variables("y", [Domain::REAL, Domain::INTEGER]);
    model.minimize(y[0] - 2.0 * y[1]).unwrap();
    model.constrain((y[0] + y[1]).at_least(3.0)).unwrap();
    model.psd(&block![[y[0], 1.5], [1.5, y[1]]]).unwrap();
    let headers =
        ["2/2/2 -1/1 -2", "\"title/2 = m/* between/2 blocks/{2, -1}= sizes (2)/{+1.0,-2.0}", "2/2/2/-1/1/-2D0"];
    for header in headers {
        for integers in
            ["*INTEGER/*2", "*INTEGER*/* 1 more follows/*2 the last", "*INTEGERS*/* 2", "*integer/*2/*RANK1"]
        {
            let entries = "0 1 2 1 -1.5/1 1 1 1 1 * note/*1/2 1 2 2 1/1 1 1 2 -0/0 2 1 1 3/1 2 1 1 1/2 2 1 1 1";
            assert_eq!(read(&format!("{header}/{entries}/{integers}")).unwrap(), model, "{header} {integers}");
        }
    }
}

#[test]
fn indicators_and_ranks_are_read_and_written() {
    let mut model = Model::new();
    let y = model.variables("y", [Domain::REAL, Domain::BINARY]);
    model.minimize(y[0]).unwrap();
    model.constrain(y[0].at_most(9.0)).unwrap();
    model.indicator(y[1], y[0].at_least(3.0)).unwrap();
    model.rank_one(&block![[y[0], 2.0], [2.0, 0.0]]).unwrap();
    let text = "* misdp 1 rows 1N/2/2/-2 2/1 0/1 1 1 1 1/0 1 1 1 3/-2 1 1 1 1/1 1 2 2 -1/0 1 2 2 -9/1 2 1 1 1/0 2 1 2 -2/\
                *INTEGER/*2/*RANK1/*2";
    assert_eq!(read(text).unwrap(), model);

    let mut written = Vec::new();
    sdpa::write(&model, &mut written).unwrap();
    assert_eq!(sdpa::read(&source(str::from_utf8(&written).unwrap())).unwrap(), model);
    let refusal = ModelFormat::Cbf.write(&model, &mut Vec::new()).unwrap_err();
    assert!(refusal.to_string().contains("CBF has no indicator row"));
    model.indicator(1.0 - y[1], y[0].at_least(1.0)).unwrap();
    assert!(sdpa::write(&model, &mut Vec::new()).unwrap_err().to_string().contains("must be a binary variable"));
}

#[test]
fn faults_and_unsupported_features_are_placed() {
    for (text, line, words) in [
        ("1/1/2/1/1 1 1 1 1/*INTEGER/*1/*RANK1/*2", 9, "from 1 to 1"),
        ("1/1/-2/1/*RANK1/*1", 6, "cannot have rank one"),
        ("1/1/2/1/1 1 3 1 1/*RANK1/*1", 5, "from 1 to 2"),
        ("1/1/1/1/-1 1 1 1 1", 5, "needs a diagonal block"),
        ("1/1/-1/1/-2 1 1 1 1", 5, "from 1 to 1"),
        ("2/1/-1/1 1/-1 1 1 1 1/-2 1 1 1 1", 6, "an indicator variable already"),
        ("1/1/-2/1/1 1 1 2 1", 5, "diagonal"),
        ("1/1/2/1/1 1 1 3 1", 5, "from 1 to 2"),
        ("1/1/2/1/2 1 1 1 1", 5, "from 0 to 1"),
        ("1/1/2/1/1 1 1 1", 5, "ends before the coefficient"),
        ("1/1/2/1/1 1 1 1 2,5", 5, "unexpected `5`"),
        ("1/1/2/1/1 1 1 2 1/1 1 2 1 1", 6, "repeats"),
        ("1/1/2/1/*INTEGER/*2", 6, "from 1 to 1"),
        ("1/1/0/1", 3, "cannot be 0"),
        ("3/1/2/1 1/1 1 1 1 1", 4, "expected 3 objective coefficients, but found 2"),
        ("6/1/2/1/1 1 1 1 1", 4, "but found 1"),
        ("1/1/2 2/1", 3, "found more"),
        ("1000000000/1/2/1", 1, "limit"),
        ("1/1/1000000000/1", 3, "limit"),
        ("1/2/-20000000 -1/1", 3, "limit"),
    ] {
        assert_refused(read(text), line, words);
    }
}

#[test]
fn a_comment_that_may_be_an_integer_mark_gets_a_warning() {
    for (last, is_integer, warnings) in
        [("*1", true, 0), ("* 1 remark", false, 1), ("*1 remark", true, 1), ("*1st", false, 0)]
    {
        let mut notes = Notes::default();
        let file = source(&format!("1\n1\n1\n1\n1 1 1 1 1\n*INTEGER\n{last}\n"));
        let model = ModelFormat::Sdpa.read_noting(&file, &mut notes).unwrap();
        assert_eq!((model.domains()[0].is_integer(), notes.warnings.len()), (is_integer, warnings), "{last}");
    }
}
