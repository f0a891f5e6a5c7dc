"""Choosing the files that a scan opens as audio. The format is decided later, by content."""

import os
import re


def _names(extensions: str) -> re.Pattern[bytes]:
    """A pattern for names with these extensions, except the "._" files that macOS leaves."""
    choices = "|".join(extensions.split()).encode()
    return re.compile(rb"(?!\._).*\.(?:%b)" % choices, re.IGNORECASE | re.DOTALL)


AUDIO_NAME = _names(
    "3ga aa3 aac ac3 adts aif aifc aiff alac amr ape at3 au awb bwf caf dff dsf dts dtshd eac3 ec3"
    " flac latm loas m4a m4b m4p m4r mka mlp mp1 mp2 mp3 mp4 mpa mpc mpga mpp oga ogg oma opus osq"
    " qoa ra rf64 shn snd sox spx tak thd tta voc vqf w64 wav wave weba wma wv"
)
VIDEO_NAME = _names(
    "3g2 3gp asf avi f4v flv m2ts m4v mkv mov mpeg mpg mxf ogv ogx rm rmvb vob webm wmv"
)
CUE_SHEET_NAME = _names("cue")
# Music that FFmpeg cannot decode. A scan opens these files so that it can report them.
_UNSUPPORTED = (
    "aa aax aaxc aob gbs iso kar mid midi mo3 mptm nsf nsfe ofr ofs psf rmi s3m sid spc vgm vgz"
)
_UNSUPPORTED_NAME = _names(_UNSUPPORTED)
# Files that are not music use these four extensions too, so the name alone does not select them.
_UNDECODABLE_NAME = _names(_UNSUPPORTED + " it la mod xm")
_NEVER_AUDIO_NAME = _names(
    "accurip asd avif bak bin bmp crdownload csv cue db download gif heic htm html ini jams jpe?g"
    " js json lab log lrc m3u8? md md5 nfo !qb !ut part partial pdf pls png py pyc rar sfv so"
    " sqlite3? svg temp tiff? tmp torrent txt webp wvc xml zip"
)
_HIDDEN_OR_BACKUP = re.compile(rb"\..*|.*(?:~|-wal|-shm|-journal)", re.DOTALL)
_SIGNATURE = re.compile(
    rb"ID3[\2-\4]|fLaC|OggS\0|wvpk|MAC |TTA1|MPCK|tBaK|DSD |FRM8|caff|\.snd|#!AMR|\x1a\x45\xdf\xa3"
    rb"|(?:RIFF|RF64)....WAVE|FORM....AIF[FC]|....ftyp(?:M4[ABP] |mp4|isom|dash)|\x30\x26\xb2\x75"
    rb"|\xff[\xf1\xf3\xf9\xfb]|(?:.{4})?(?:G.{187}(?:.{4})?){4}G"  # MP3, AAC, transport streams
    rb"|\x64\xa3[\1-\4]\0"  # IRCAM, whose extension .sf other files have too
    rb"|IMPM|Extended Module|.{1080}M\.K\.|LA0[2-4]",
    re.DOTALL,
)
_SIGNATURE_BYTES = 1084
_MIN_AUDIO_BYTES = 8000


def may_be_audio(path: bytes) -> bool:
    """Whether a file is worth opening, by its extension or, if that is unknown, its first bytes."""
    name = os.path.basename(path)
    if any(kind.fullmatch(name) for kind in (AUDIO_NAME, VIDEO_NAME, _UNSUPPORTED_NAME)):
        return True
    is_ruled_out = _NEVER_AUDIO_NAME.fullmatch(name) or _HIDDEN_OR_BACKUP.fullmatch(name)
    return not is_ruled_out and _begins_as_audio(path)


def is_unsupported(path: bytes) -> bool:
    """Whether the extension is that of a music format that FFmpeg cannot decode."""
    return bool(_UNDECODABLE_NAME.fullmatch(os.path.basename(path)))


def _begins_as_audio(path: bytes) -> bool:
    try:
        # Pipes and devices have no size. Closing an SQLite file in use would drop our locks on it.
        if os.stat(path).st_size < _MIN_AUDIO_BYTES or os.path.exists(path + b"-shm"):
            return False
        with open(path, "rb") as file:
            return bool(_SIGNATURE.match(file.read(_SIGNATURE_BYTES)))
    except OSError:
        return False
