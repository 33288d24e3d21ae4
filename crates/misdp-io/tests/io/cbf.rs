use misdp_io::{ModelFormat, Result, cbf};
use misdp_model::{Cone, Domain, Model, block};

use crate::{assert_refused, source};

/// Reads a file whose lines are written with `/` between them.
fn read(body: &str) -> Result<Model> {
    cbf::read(&source(&format!("VER/3/OBJSENSE/MIN/{body}").replace('/', "\n")))
}

#[test]
fn a_file_equals_the_model_written_by_hand() {
    let mut model = Model::new();
    let x = model.variables("x", [Domain::integer(0.0, f64::INFINITY), Domain::real(f64::NEG_INFINITY, 0.0)]);
    let matrix = model.symmetric("X", 2, Domain::REAL);
    model.minimize(x[0] + 6.0 * &matrix[(0, 1)] + 7.0).unwrap();
    model.constrain((x[1] + &matrix[(1, 1)]).at_most(4.0)).unwrap();
    model.psd(&block![[x[0], 5.0], [5.0, 0.0]]).unwrap();
    model.psd(&matrix).unwrap();
    for triangle in ["0 1", "1 0"] {
        let text = format!(
            "PSDVAR/1/2/VAR/2 2/L+ 1/l- 1 # note/INT/1/0/psdcon/1/2/CON/1 1/L- 1/PSDVARRANK1/0/OBJFCOORD/1/0 {triangle} 3/\
             OBJACOORD/1/0 1/OBJBCOORD/7/FCOORD/1/0 0 1 1 1/ACOORD/1/0 1 1/BCOORD/1/0 -4/HCOORD/1/0 0 0 0 1/\
             DCOORD/1/0 {triangle} 5"
        );
        assert_eq!(read(&text).unwrap(), model);
    }
}

#[test]
fn second_order_cones_hold_the_same_integer_points() {
    type Member = fn([f64; 4]) -> bool;
    let cones: [(&str, Member); 4] = [
        ("1/Q 4", |[t, x, y, z]| t >= 0.0 && t * t >= x * x + y * y + z * z),
        ("1/QR 4", |[s, t, x, y]| s >= 0.0 && t >= 0.0 && 2.0 * s * t >= x * x + y * y),
        ("3/QR 2/F 1/Q 1", |[s, t, _, u]| s >= 0.0 && t >= 0.0 && u >= 0.0),
        ("2/Q 2/Q 2", |[s, x, t, y]| s >= x.abs() && t >= y.abs()),
    ];
    for (cones, is_member) in cones {
        let integers = "INT/4/0/1/2/3";
        let on_variables = read(&format!("VAR/4 {cones}/{integers}")).unwrap();
        let on_rows = read(&format!("VAR/4 1/F 4/{integers}/CON/4 {cones}/ACOORD/4/0 0 1/1 1 1/2 2 1/3 3 1")).unwrap();
        for code in 0..625 {
            let point = [1, 5, 25, 125].map(|place| f64::from(code / place % 5 - 1));
            let verdicts = [&on_variables, &on_rows].map(|model| model.check(&point).is_ok());
            assert_eq!(verdicts, [is_member(point); 2], "{cones} at {point:?}");
        }
    }
}

#[test]
fn cones_and_ranks_are_read_and_written() {
    let mut model = Model::new();
    let x = model.variables("x", [Domain::REAL; 3]);
    let matrix = model.symmetric("X", 2, Domain::REAL);
    model.constrain(x[0].at_least(2.0)).unwrap();
    model.cone(Cone::Exponential, x.clone()).unwrap();
    model.cone(Cone::Power(vec![1.0, 3.0]), [x[0] + 1.0, 4.0.into(), x[2].into()]).unwrap();
    model.cone(Cone::DualExponential, [1.0, 0.0, 0.0]).unwrap();
    model.cone(Cone::DualPower(vec![0.5]), [x[1]]).unwrap();
    model.cone(Cone::SecondOrder, [x[1]]).unwrap();
    model.rank_one(&matrix).unwrap();
    let text = "POWCONES/2 3/1/7/2/1/3/POW*CONES/1 1/1/.5/PSDVARRANK1/1/0/PSDVAR/1/2/VAR/3 1/EXP 3/\
                CON/9 5/@1:POW 3/L+ 1/EXP* 3/@0:POW* 1/Q 1/ACOORD/5/0 0 1/2 2 1/3 0 1/7 1 1/8 1 1/BCOORD/4/0 1/1 4/3 -2/4 1";
    assert_eq!(read(text).unwrap(), model);

    let mut written = Vec::new();
    cbf::write(&model, &mut written).unwrap();
    assert_eq!(cbf::read(&source(str::from_utf8(&written).unwrap())).unwrap(), model);
    let refusal = ModelFormat::Sdpa.write(&model, &mut Vec::new()).unwrap_err();
    assert!(refusal.to_string().contains("SDPA has no exponential cone"));
}

#[test]
fn unsupported_features_are_refused_by_name() {
    assert_refused(read("VAR/3 1/SVECPSD 3"), 7, "vectorised PSD cones");
    assert_refused(read("CHANGE"), 5, "CHANGE");
}

#[test]
fn faults_are_placed() {
    for (body, line, words) in [
        ("VAR/2 1/F 1", 6, "add up to 1"),
        ("VAR/1000000000 1/F 1000000000", 6, "limit"),
        ("PSDVAR/1/6000", 7, "limit"),
        ("INT/1/0", 6, "needs a VAR section"),
        ("VAR/1 1/F 1/INT/1/1", 10, "from 0 to 0"),
        ("VAR/2 1/F 2/INT/2/0/OBJACOORD/0", 9, "announces 2 entries, but 1 follow"),
        ("VAR/2 1/F 2/INT/1/0/1", 11, "more entries than it announces"),
        ("VAR/1 1/F 1/OBJACOORD/1/0 nan", 10, "must be a number"),
        ("VAR/1 1/F 1/OBJACOORD/1/0 1 1", 10, "unexpected `1`"),
        ("VAR/1 1/F 1/VAR/1 1/F 1", 8, "a second VAR"),
        ("PSDCON/1/2/DCOORD/2/0 0 1 1/0 1 0 1", 11, "repeats the coefficient on line 10"),
        ("PSDVAR/1/2/OBJFCOORD/1/0 0 1 1e308", 10, "overflows"),
        ("PSDVAR/1/1/OBJFCOORD/1/0 0 0 1/VAR/1 1/F 1", 11, "VAR must come before"),
        ("VAR/4 1/EXP 4", 7, "the exponential cone needs a size of 3"),
        ("CON/3 1/@0:POW* 3", 7, "no POW*CONES section"),
        ("POWCONES/1 2/2/1/0", 9, "must be positive"),
        ("POWCONES/1 3/2/1/1", 6, "3 weights are announced, but 2 follow"),
        ("POWCONES/1 2/2/1/1/VAR/1 1/@0:POW 1", 12, "a member for each weight"),
        ("PSDVAR/1/2/PSDVARRANK1/1/1", 10, "no matrix variable 1"),
        ("ACORD/0", 5, "unknown keyword `ACORD`"),
    ] {
        assert_refused(read(body), line, words);
    }
    assert_refused(cbf::read(&source("")), 1, "empty");
    assert_refused(cbf::read(&source("VER\n1\n")), 2, "OBJSENSE");
}

#[test]
fn content_comes_before_the_extension() {
    let detect = |name: &str, text: &str| ModelFormat::detect(&misdp_io::Source::from_text(name, text));
    assert_eq!(detect("a.dat-s", "# note\nver\n1"), Some(ModelFormat::Cbf));
    assert_eq!(detect("a.cbf", "\"note\n2 = m\n2\n{3, -1}\n"), Some(ModelFormat::Sdpa));
    assert_eq!(detect("A.DAT-S.GZ", "?"), Some(ModelFormat::Sdpa));
    assert_eq!(detect("graph.txt", "3 2\n1 2 1\n2 3 1"), None);
}
