import codecs

import pytest

from streamsep.errors import FileError, SettingError
from streamsep.lyrics.decoding import read_text
from streamsep.lyrics.reading import read_lyrics
from streamsep.lyrics.timed import LyricsError

LINES = ["Paper boats are runnin\u2019 home", "Past the caf\xe9 (oh yeah)", "[la] {la} back\\slash"]
TEXT = "\n".join(LINES)


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(TEXT.encode(name) for name in ("cp1250", "cp1252", "cp936", "mac_roman")),
        TEXT.encode().replace("\xe9".encode(), b"\xe9"),
        f"\x1b[32m{TEXT}\x1b[0m".encode(),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        *(TEXT.replace("\n", ending).encode() for ending in ("\r\n", "\r", "\r\r\n", " \t\n\n\n")),
        TEXT.replace(" ", "\xa0\u200b ").encode() + b"\r\n\x1a",
    ],
    ids=range(18),
)
def test_every_way_of_saving_gives_the_same_lines(tmp_path, data):
    path = tmp_path / "lyrics.txt"
    path.write_bytes(data)
    assert [line.text for line in read_lyrics(path).lines] == LINES


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1250", "Papierowe łódki płyną wzdłuż ulicy\nNikt nie patrzy, księżyc już śpi"),
        ("iso8859-2", "Papierowe łódki płyną wzdłuż ulicy\nNikt nie patrzy, księżyc już śpi"),
        ("cp1250", "Papírové loďky plují přes řeku\nŽlutý měsíc už dávno spí"),
        ("cp1250", "A papírhajók úsznak a folyón\nŐrzi őket a sűrű erdő"),
        ("cp1254", "Kağıt gemiler sokakta yüzüyor\nIşıklar söndü şimdi"),
        ("cp1251", "Бумажные кораблики плывут домой"),
        ("koi8-r", "Бумажные кораблики плывут домой"),
        ("cp1253", "Χάρτινα καράβια πλέουν στο ποτάμι"),
        ("big5", "紙船順著小河漂流\n沒有人站在橋上"),
        ("gbk", "纸船顺着小河漂流\n没有人站在桥上"),
        ("gbk", "Même si mon réveil ne sonne pas"),
        ("cp1250", "Žádný z nás to nemůže využít"),
        ("cp949", "종이배가 골목을 따라 흘러가요\nI love you 사랑해"),
        ("cp932", "紙の船が川を下る\n黄色い月が空に光る"),
        ("cp1252", "Déjà vu, my señorita"),
        ("cp1252", "Perché è così"),
        ("cp1252", "La tristeza es muy extraña"),
        ("cp1252", "I said “go” – now…"),
    ],
)
def test_code_pages_are_detected(tmp_path, encoding, text):
    (tmp_path / "a.lrc").write_bytes(f"[00:01.00]{text}".encode(encoding))
    assert read_text(tmp_path / "a.lrc").text == f"[00:01.00]{text}"


def test_a_close_call_names_the_option_that_settles_it(tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes("Oh Renč, come home".encode("cp1250"))
    assert "--encoding" in read_lyrics(path).notes[0]
    assert read_text(path, "windows-1250") == ("Oh Renč, come home", ())


def test_one_word_of_another_script_is_a_close_call(tmp_path):
    (tmp_path / "a.txt").write_bytes("The moon sleeps 糠承抠褂".encode("gbk"))
    assert "--encoding" in read_text(tmp_path / "a.txt").notes[0]


def test_a_byte_order_mark_overrules_the_named_encoding(tmp_path):
    (tmp_path / "a.txt").write_bytes("łódź".encode("utf-8-sig"))
    assert read_text(tmp_path / "a.txt", "cp1250").text == "łódź"


def test_a_wrong_or_unknown_encoding_is_refused(tmp_path):
    (tmp_path / "a.txt").write_bytes("łódź".encode("cp1250"))
    with pytest.raises(LyricsError, match=r"a\.txt: is not in utf-8"):
        read_text(tmp_path / "a.txt", "utf-8")
    for name in ("klingon", "base64", ""):
        with pytest.raises(SettingError, match="unknown encoding"):
            read_text(tmp_path / "a.txt", name)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (bytes(range(256)), "not plain text"),
        (b"{\\rtf1 la}", "not plain text"),
        (b"la\n" * 10**6, "too long"),
    ],
    ids=["binary", "rtf", "huge"],
)
def test_unsuitable_files_are_refused_by_name(tmp_path, data, cause):
    path = tmp_path / "words.txt"
    path.write_bytes(data)
    with pytest.raises(LyricsError, match=f"words.txt: .*{cause}"):
        read_text(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FileError, match=r"gone\.txt: No such file"):
        read_text(tmp_path / "gone.txt")
