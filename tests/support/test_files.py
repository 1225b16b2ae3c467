from odmts.support.files import drafts_in


def test_drafts_are_as_open_as_any_new_folder_and_leave_nothing_behind(tmp_path):
    (tmp_path / "usual").mkdir()
    with drafts_in(tmp_path) as drafts:
        (drafts / "unused.csv").touch()
        assert drafts.stat().st_mode == (tmp_path / "usual").stat().st_mode
    assert [path.name for path in tmp_path.iterdir()] == ["usual"]
