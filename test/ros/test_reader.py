import pytest

from handrail import InputError
from handrail.ros.launcher.reader import read_launch_file


@pytest.fixture
def read(tmp_path):
    for name in ("share/ament_index/resource_index/packages/p", "lib/p/x"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()

    def read(body, **arguments):
        (tmp_path / "a.xml").write_text(f"<launch>{body}</launch>")
        return read_launch_file(tmp_path / "a.xml", arguments, {"AMENT_PREFIX_PATH": str(tmp_path)})

    return read


def test_groups_scope_what_they_set(read):
    inner, outer = read(
        """<arg name="v" default="1"/><push_ros_namespace namespace="a"/>
        <group><let name="v" value="2"/><push_ros_namespace namespace="b"/><set_remap from="s" to="t"/>
          <node pkg="p" exec="x" name="n" respawn="true"><param name="k" value="$(var v)"/></node></group>
        <node pkg="p" exec="x" unless="false" on_exit="shutdown"><param name="k" value="$(var v)" type="str"/></node>
        <node pkg="absent" exec="x" if="$(env NOT_SET false)"/>"""
    )
    assert inner.command[1:] == ["--ros-args", "-r", "__node:=n", "-r", "__ns:=/a/b", "-r", "s:=t"]
    assert outer.command[1:] == ["--ros-args", "-r", "__ns:=/a"]
    assert (inner.values(), inner.respawn, outer.values(), outer.required) == ({"k": 2}, True, {"k": "1"}, True)


def test_an_arguments_text_is_never_expanded(read):
    body = '<node pkg="p" exec="x"><param name="k" value="$(var v)" type="str"/></node>'
    assert read(body, v="$(env HOME) 'a': #b")[0].values() == {"k": "$(env HOME) 'a': #b"}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<timer period="1"/>', "<timer>"),
        ('<node pkg="p" exec="x" cwd="/"/>', "'cwd' of <node>"),
        ('<node pkg="p" exec="x"><env name="a" value="b"/></node>', "<env> in <node>"),
        ('<let name="a" value="$(eval 1)"/>', r"\$\(eval 1\)"),
        ('<let name="a" value="$(var $(var b))"/>', "nested"),
        ('<let name="a" value="$(var b)"/>', "'b' is not set"),
        ('<node pkg="q" exec="x"/>', "package 'q'"),
        ('<include file="$(dirname)/a.xml"/>', "includes itself"),
        ("<node", "a.xml"),
    ],
)
def test_what_it_does_not_know_is_refused_by_name(read, body, cause):
    with pytest.raises(InputError, match=cause):
        read(body)
