from odmts.support import bundled


def test_a_wheel_carries_its_files_inside_the_package_and_a_checkout_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(bundled, "__file__", str(tmp_path / "odmts" / "support" / "bundled.py"))
    assert bundled.bundled_root() == tmp_path
    (tmp_path / "odmts" / "_bundled").mkdir(parents=True)
    assert bundled.bundled_root() == tmp_path / "odmts" / "_bundled"
