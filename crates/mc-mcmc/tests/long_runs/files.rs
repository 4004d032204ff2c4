use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs};

use mc_mcmc::{Checkpoint, Checkpoints};

use crate::cases::{CASES, Setting, named};
use crate::resuming::{from, recorded};
use crate::{assert_refused, helper};

#[test]
#[ignore = "the process that `killed_process_resumes_with_the_same_bits` starts"]
fn victim() {
    let (Ok(name), Some(path)) = (env::var("CASE"), env::var_os("CHECKPOINT")) else { return };
    let saved = Setting::saved(Checkpoints::file(path).every(Duration::ZERO));
    let hook = |_| std::thread::sleep(Duration::from_millis(1));
    named(&name)(&Setting { hook, ..saved }).unwrap();
}

#[test]
fn killed_process_resumes_with_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["vegas", "nuts", "bounded"] {
        let path = folder.path().join(name);
        for _ in 0..2 {
            let mut child = helper("files::victim");
            child.env("CASE", name).env("CHECKPOINT", &path).stdout(std::process::Stdio::null());
            let mut seen: Vec<_> = Checkpoint::read(&path).into_iter().collect();
            let (mut child, start, wanted) =
                (child.spawn().unwrap(), Instant::now(), seen.len() + 3);
            while seen.len() < wanted && start.elapsed().as_secs() < 120 {
                // Whenever the file is there, it is whole.
                seen.extend(path.exists().then(|| Checkpoint::read(&path).unwrap()));
                seen.dedup();
                std::thread::sleep(Duration::from_millis(1));
            }
            child.kill().unwrap();
            assert!(!child.wait().unwrap().success() && seen.len() == wanted, "{name}");
        }
        let resumed = named(name)(&Setting::saved(Checkpoints::file(&path)));
        assert!(resumed.unwrap() == named(name)(&Setting::default()).unwrap(), "{name}");
    }
}

#[test]
fn unusable_file_is_refused_and_left_alone() {
    let (folder, case) = (tempfile::tempdir().unwrap(), named("wolff"));
    let path = folder.path().join("run");
    let run = |path: &Path| case(&Setting::saved(Checkpoints::file(path)));
    run(&path).unwrap();
    let good = fs::read(&path).unwrap();
    let check = |bytes: &[u8], naming| {
        fs::write(&path, bytes).unwrap();
        assert_refused(run(&path), naming);
        assert_eq!(fs::read(&path).unwrap(), bytes);
    };
    for place in (0..8).chain(12..40).chain((40..good.len()).step_by(211)) {
        check(&good[..place], "damaged");
        check(&[&good[..place], &[good[place] ^ 4], &good[place + 1..]].concat(), "damaged");
    }
    check(&[&good[..], b"\n"].concat(), "damaged");
    check(b"a thesis, in plain text", "does not begin as one does");
    check(
        &[&good[..8], &[2], &good[9..]].concat(),
        "format version 2, and this release reads up to 1",
    );
    assert_refused(run(&folder.path().join("missing/run")), "missing");
    assert_refused(run(folder.path()), "cannot use the checkpoint file");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn serde_checks_a_checkpoint_too() {
    let saved = serde_json::to_value(&recorded(named("plain"), Setting::default()).1[0]).unwrap();
    for (field, naming) in [("version", "format version 9"), ("checksum", "damaged")] {
        let mut changed = saved.clone();
        changed[field] = 9.into();
        assert_refused(serde_json::from_value::<Checkpoint>(changed), naming);
    }
}

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/long_runs/saved")
}

/// Every later release must open these. They are pinned output, and are never written again.
#[test]
fn checkpoints_of_every_version_resume() {
    for version in fixtures().read_dir().unwrap() {
        for (name, case) in CASES {
            let saved = Checkpoint::read(version.as_ref().unwrap().path().join(name)).unwrap();
            assert!(case(&from(&saved)).unwrap() == case(&Setting::default()).unwrap(), "{name}");
        }
    }
}

#[test]
#[ignore = "writes the fixtures that are missing, for a new case or format version"]
fn add_fixtures() {
    for (name, case) in CASES {
        let all = recorded(case, Setting::default()).1;
        let saved = &all[all.len() / 2];
        let folder = fixtures().join(saved.version().to_string());
        fs::create_dir_all(&folder).unwrap();
        if !folder.join(name).exists() {
            saved.write(folder.join(name)).unwrap();
        }
        assert_eq!(Checkpoint::read(folder.join(name)).unwrap().version(), saved.version());
    }
}
