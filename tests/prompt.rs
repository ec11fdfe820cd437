//! The prompt, through a pipe and on a pseudo-terminal.

mod binary;

use binary::Folder;

#[test]
fn commands_see_the_names_of_the_workspace() {
    let lines = "f←32¨+⍤(1.8¨×)\n)inverse f\n)simplify --assume \"⍵ > 0\" |⍵\n)names\n)erase f\n)names\n)off\n1";
    assert_eq!(
        Folder::new().feed(&[], lines).out,
        binary::run(&["inverse", "32¨+⍤(1.8¨×)"]).out + "⍵\nf\n\n"
    );
}

#[test]
fn flags_hold_for_one_command_unless_they_are_set() {
    let outcome = Folder::new().feed(&[], ")eval --ascii -1\n-1\n)set --ascii\n-1\n)reset\n-1\n");
    assert_eq!(outcome.text(), "_1\n¯1\n_1\n¯1");
}

#[test]
fn a_pipe_carries_on_after_an_error_and_ends_with_its_code() {
    let outcome = Folder::new().feed(&[], "1 2+1 2 3\n)frobnicate\n`i3\n");
    assert_eq!(outcome.out, "0 1 2\n");
    outcome.fails(1, "there is no command )frobnicate");
}

#[test]
fn arrays_are_loaded_and_saved() {
    let folder = Folder::new();
    assert_eq!(
        folder
            .write("my t.csv", "1,2\n3,4\n")
            .feed(&[], ")load t=my t.csv\ns←+⌿t\n)save s.csv s\n")
            .text(),
        ""
    );
    assert_eq!(folder.read("s.csv"), "4,6\n");
}

#[test]
fn help_explains_glyphs_and_laws() {
    let symbols = obverse::ascii::symbols();
    let told = Folder::new().feed(
        &[],
        symbols
            .iter()
            .map(|symbol| format!(")help {}\n", symbol.glyph))
            .collect::<String>(),
    );
    assert!(
        symbols
            .iter()
            .flat_map(|symbol| &symbol.uses)
            .all(|(_, name)| told.text().contains(name))
    );
    let laws = binary::run(&["laws"]).out;
    let asked: String = laws
        .lines()
        .step_by(200)
        .map(|law| format!(")help {}\n", law.split(':').next().unwrap()))
        .collect();
    let told = Folder::new().feed(&[], asked);
    assert!(
        laws.lines()
            .step_by(200)
            .all(|law| told.text().contains(law))
    );
}

#[cfg(target_os = "linux")]
mod on_a_terminal {
    use std::fs::File;
    use std::io::{Read, Write};
    use std::os::fd::{FromRawFd, OwnedFd};
    use std::os::unix::process::CommandExt;
    use std::process::Child;
    use std::ptr::{null, null_mut};
    use std::sync::mpsc::{Receiver, channel};
    use std::time::Duration;

    use crate::binary::{Folder, PROGRAM};

    /// What the editor writes once it is ready for keys: it turns on bracketed paste.
    const READY: &str = "\u{1B}[?2004h";

    struct Terminal {
        child: Child,
        keyboard: File,
        screen: Receiver<u8>,
    }

    impl Terminal {
        fn open(folder: &Folder, variables: &[(&str, &str)]) -> Self {
            let (mut master, mut slave) = (0, 0);
            let size = libc::winsize {
                ws_row: 40,
                ws_col: 120,
                ws_xpixel: 0,
                ws_ypixel: 0,
            };
            // SAFETY: the pointers are valid or null, and nothing else owns the two new descriptors.
            let (keyboard, slave) = unsafe {
                assert_eq!(
                    libc::openpty(&mut master, &mut slave, null_mut(), null(), &size),
                    0
                );
                (File::from_raw_fd(master), OwnedFd::from_raw_fd(slave))
            };
            let mut command = folder.command(PROGRAM);
            command.env("TERM", "xterm").envs(variables.iter().copied());
            command
                .stdin(slave.try_clone().unwrap())
                .stdout(slave.try_clone().unwrap())
                .stderr(slave);
            // SAFETY: both calls are safe between fork and exec. They make Ctrl-C reach the child as a signal.
            unsafe {
                command.pre_exec(|| {
                    libc::setsid();
                    libc::ioctl(0, libc::TIOCSCTTY, 0);
                    Ok(())
                })
            };
            let ((sender, screen), reader) = (
                channel(),
                std::io::BufReader::new(keyboard.try_clone().unwrap()),
            );
            std::thread::spawn(move || {
                reader
                    .bytes()
                    .map_while(Result::ok)
                    .try_for_each(|byte| sender.send(byte))
            });
            let mut terminal = Self {
                child: command.spawn().unwrap(),
                keyboard,
                screen,
            };
            terminal.until("", READY);
            terminal
        }

        /// Types `keys`, and gives what is shown up to `end`.
        #[track_caller]
        fn until(&mut self, keys: &str, end: &str) -> String {
            self.keyboard.write_all(keys.as_bytes()).unwrap();
            let mut shown = Vec::new();
            while !shown.ends_with(end.as_bytes()) {
                let byte = self.screen.recv_timeout(Duration::from_secs(60));
                shown.push(byte.unwrap_or_else(|_| {
                    panic!("no {end:?} in {:?}", String::from_utf8_lossy(&shown))
                }));
            }
            String::from_utf8_lossy(&shown).into()
        }

        #[track_caller]
        fn expect(&mut self, keys: &str, text: &str) {
            let shown = self.until(&format!("{keys}\r"), READY);
            assert!(shown.contains(text), "no {text:?} in {shown:?}");
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            self.child.kill().and_then(|()| self.child.wait()).ok();
        }
    }

    #[test]
    fn glyphs_come_from_backticks_and_from_names() {
        let folder = Folder::new();
        let mut terminal = Terminal::open(&folder, &[]);
        terminal.expect("+/`i10", "45\r\n");
        terminal.expect("total`[2 3 rho\t iota\t6 `` +/total", "3 12\r\n");
        terminal.expect("2 reshape\t+/,tot\t", "15 15\r\n");
        terminal.expect(")simp\t `%`%`w", "⍵\r\n");
    }

    #[test]
    fn history_outlasts_the_session() {
        let folder = Folder::new();
        let mut first = Terminal::open(&folder, &[]);
        first.expect("6×7", "42\r\n");
        first.until("\u{4}", "\n");
        assert!(first.child.wait().unwrap().success());
        Terminal::open(&folder, &[]).expect("\u{1B}[A", "42\r\n");
    }

    #[test]
    fn long_work_shows_progress_and_ctrl_c_keeps_the_workspace() {
        let folder = Folder::new();
        let mut terminal = Terminal::open(&folder, &[]);
        terminal.expect("kept←123", "");
        for _ in 0..2 {
            terminal.until("'⍵+1'∇''⍣1e12 (0)\r", "Ctrl-C stops it");
            assert!(terminal.until("\u{3}", READY).contains("interrupted"));
        }
        // Opening a pipe that has no writer never looks at the interrupt.
        folder.shell("mkfifo never", "");
        terminal.until(")run never\r", "Ctrl-C stops it");
        assert!(terminal.until("\u{3}", READY).contains("interrupted"));
        terminal.until("half a line\u{3}", READY);
        terminal.expect("kept+1", "124\r\n");
    }

    #[test]
    fn a_paste_without_marks_runs_every_line() {
        let folder = Folder::new();
        let mut terminal = Terminal::open(&folder, &[]);
        let lines: String = (1..=200)
            .map(|line| format!("sum←sum+{line} ⍝ a line of a long paste\r"))
            .collect();
        terminal.until(&format!("sum←0\r{lines}sum+0.5\r"), "20100.5");
    }

    #[test]
    fn ctrl_c_during_a_save_leaves_no_file() {
        let folder = Folder::new();
        let mut terminal = Terminal::open(&folder, &[("OBVERSE_HISTORY", "")]);
        terminal.expect("a←⍪0.1×⍳2e7", "");
        terminal.until(")save t.csv a\r", "\n");
        while folder.path("").read_dir().unwrap().count() == 0 {
            std::thread::sleep(Duration::from_millis(5));
        }
        assert!(terminal.until("\u{3}", READY).contains("interrupted"));
        assert_eq!(folder.path("").read_dir().unwrap().count(), 0);
        terminal.expect("⍴a", "20000000 1");
    }

    #[test]
    fn colour_respects_no_color() {
        let has_colour = |variables| {
            let shown = Terminal::open(&Folder::new(), variables).until("1 2+⍳3\r", READY);
            shown.split("\u{1B}[").skip(1).any(|code| {
                code.trim_start_matches(|char: char| char.is_ascii_digit())
                    .starts_with('m')
            })
        };
        assert!(has_colour(&[]) && !has_colour(&[("NO_COLOR", "1")]));
    }
}
