//! The callback that hears of progress and stops a run.

use std::ops::ControlFlow;
use std::sync::mpsc;

use overlace::{ErrorKind, Operation, Options, Piece, Result, overlay_all};

use crate::support::rect;

fn union(options: &Options) -> Result<Vec<Piece>> {
    let cell = |shift: f64, index: i32| {
        let [x, y] = [index % 70, index / 70].map(|step| f64::from(step) + shift);
        rect(x, y, x + 1.0, y + 1.0)
    };
    overlay_all(
        [0.0, 0.5].map(|shift| (0..4900).map(move |index| cell(shift, index))),
        Operation::Union,
        options,
    )
}

#[test]
fn progress_rises_within_a_stage() {
    let (sender, receiver) = mpsc::channel();
    let options = Options::default().threads(1).on_progress(move |progress| {
        sender.send(progress).unwrap();
        ControlFlow::Continue(())
    });
    assert_eq!(union(&options).unwrap().len(), 139 * 139 + 2 * 139);
    let heard: Vec<_> = receiver.try_iter().collect();
    let stages: Vec<_> = heard.chunk_by(|a, b| a.stage() == b.stage()).collect();
    assert!(stages.len() > 2, "{heard:?}");
    let last: Vec<f64> = stages[stages.len() - 1].iter().filter_map(|progress| progress.fraction()).collect();
    assert!(last.is_sorted() && last[0] < 1.0 && last.ends_with(&[1.0]), "{last:?}");
}

#[test]
fn a_break_stops_that_run_alone() {
    let (sender, receiver) = mpsc::sync_channel(1);
    let options = Options::default().on_progress(move |progress| {
        let stops = progress.fraction().is_some() && sender.try_send(()).is_ok();
        if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(union(&options).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(union(&options).is_ok() && receiver.try_recv().is_ok());
}

#[test]
fn a_memory_limit_stops_only_a_run_that_passes_it() {
    // Its sorted points alone pass the limit, whatever the other tests free meanwhile.
    let line = overlace::geo::LineString::from_iter((0..100_000).map(|x| (f64::from(x), 0.0)));
    let error = overlay_all([[line]], Operation::Union, &Options::default().memory_limit(1000)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfMemory);
    assert!(error.to_string().contains("its limit of 1000 bytes"), "{error}");
    assert!(union(&Options::default().memory_limit(1 << 40)).is_ok());
}
