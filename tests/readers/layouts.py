"""One simulated pulse, as many sketches, loggers and programs would write it."""

import json
from datetime import datetime, timedelta

import numpy as np

RATE_HZ = 100


def pulse(count=1200, rate_hz=RATE_HZ, seed=1):
    phase = np.arange(count) / rate_hz * 1.23 % 1
    wave = np.exp(-(((phase - 0.25) / 0.09) ** 2)) + 0.35 * np.exp(-(((phase - 0.55) / 0.12) ** 2))
    return np.rint(400 + 420 * wave + np.random.default_rng(seed).normal(0, 2, count))


PULSE = pulse()
VALUES = PULSE.astype(int).tolist()
NOISE = np.random.default_rng(2).integers(300, 340, len(PULSE)).tolist()


def lines(form, head="", values=VALUES):
    return head + "".join(form(i, v) + "\n" for i, v in enumerate(values))


def clock(i, form="%H:%M:%S.%f", burst=1, start="2025-12-31 23:59:55"):
    """A computer's clock at sample i. It passes midnight, and into a new year."""
    moment = datetime.fromisoformat(start) + timedelta(seconds=(i // burst * burst) / RATE_HZ)
    return moment.strftime(form.replace("%f", f"{moment.microsecond // 1000:03}"))


def comma(number, decimals=2):
    return f"{number:.{decimals}f}".replace(".", ",")


def wrapped(widths, separator=","):
    rows, start = [], 0
    while start < len(VALUES):
        width = widths[len(rows) % len(widths)]
        rows.append(separator.join(map(str, VALUES[start : start + width])))
        start += width
    return "\n".join(rows) + "\n"


# What a sketch can print. None of these states its rate.
SKETCHES = {
    "plain": lines(lambda i, v: f"{v}"),
    "padded": lines(lambda i, v: f" {v:6} "),
    "signed": lines(lambda i, v: f"+{v:05}"),
    "floats": lines(lambda i, v: f"{v}.00"),
    "hexadecimal": lines(lambda i, v: f"0x{v:X}"),
    "trailing comma": lines(lambda i, v: f"{v},"),
    "with a unit": lines(lambda i, v: f"{v} mV"),
    "banner": lines(lambda i, v: f"{v}", "\x00\x7f~\nPulse demo v1.2\nWarming up for 3 s...\n"),
    "messages": lines(
        lambda i, v: f"{v}" + "\n♥  A HeartBeat Happened ! \nBPM: 74" * (i % 81 == 20)
    ),
    "index": lines(lambda i, v: f"{i},{v}"),
    "rate and interval": lines(lambda i, v: f"{70 + i // 81},{800 - i // 81 * 7},{v}"),
    "plotter limits": lines(lambda i, v: f"0 1023 {v}"),
    "flags": lines(lambda i, v: f"{v}\t{int(v > 600)}\t0"),
    "raw and volts": lines(lambda i, v: f"{v}, {v / 204.6:.3f}"),
    "pipes": lines(lambda i, v: f"{i % 256} | {v}"),
    "labels": lines(lambda i, v: f"threshold:550,pulse:{v}"),
    "spaced labels": lines(lambda i, v: f"Min:0 Max:1023 A0:{v}"),
    "equals": lines(lambda i, v: f"sensor = {v}\t output = {v // 4}"),
    "word": lines(lambda i, v: f"Signal {v}"),
    "teleplot": lines(lambda i, v: f">bpm:72\n>pulse:{v}"),
    "prefixes": lines(lambda i, v: f"S{v}" + "\nB74\nQ810" * (i % 81 == 20)),
    "max3010x": lines(lambda i, v: f"red={NOISE[i]}, ir={v}, HR=-999, HRvalid=0, SPO2=97"),
    "max30105 brackets": lines(lambda i, v: f" R[{NOISE[i]}] IR[{v}] G[0]"),
    "max30105 remark": lines(
        lambda i, v: f"IR={v}, BPM=0.00, Avg BPM=0" + " No finger?" * (v < 410)
    ),
    "tags in turn": lines(lambda i, v: f"PPG,{v}\nTEMP,{NOISE[i]}"),
    "json": lines(lambda i, v: json.dumps({"id": "nano", "ppg": v, "ok": True})),
    "tag with rare others": lines(lambda i, v: f"ECG,{v}" + "\nBPM,74" * (i % 81 == 70)),
    "dollar": lines(lambda i, v: f"${v};"),
    "framed": lines(lambda i, v: f"<{v},0>"),
    "plx-daq": lines(lambda i, v: f"DATA,TIME,{v}", "CLEARDATA\nLABEL,Time,Pulse\n"),
    "header": lines(lambda i, v: f"{NOISE[i]},{v}", "accX,pulse\n"),
    "wrapped": wrapped([8]),
}

OTHERS_WITHOUT_RATE = {
    "beat flag": lines(lambda i, v: f"{v}" + ",1" * (i % 81 == 5)),
    "bytes repr": lines(lambda i, v: repr(b"%d\r\n" % v)),
    "bytes repr of a row": lines(lambda i, v: repr(b"0,%d\r\n" % v)),
    "lists": lines(lambda i, v: repr([str(v)])),
    "quoted": lines(lambda i, v: f'"{v}"', '"value"\n'),
    "savetxt": lines(lambda i, v: f"{v:.18e}"),
    "pandas": lines(lambda i, v: f"{i},{v}", ",0\n"),
    "pandas without names": lines(lambda i, v: f"{v},0", "0,1\n"),
    "r table": lines(lambda i, v: f'"{i + 1}" {v}', '"x"\n'),
    "blank rows": lines(lambda i, v: f"{v};;\n;;\n", "Title;;\n"),
    "footer": lines(lambda i, v: f"{v}") + "\nTotal samples: 1200\nDone\n",
    "long preamble": lines(lambda i, v: f"{v}", "note 5 of the lab: nothing\n" * 700),
    "index called time": lines(lambda i, v: f"{i},{v}", "time,value\n"),
    "rising rate": lines(lambda i, v: f"{v},72.{i}", "ECG_Raw,ECG_Rate\n"),
    "moving average": lines(lambda i, v: f"{v},{PULSE[max(i - 50, 0) : i + 1].mean():.1f}"),
    "avr banner": lines(lambda i, v: f"{v}", "Built for the AVR, red board\nAVR ready\n"),
    "samples since the beat": lines(lambda i, v: f"{v},{i % 170 % 90}"),
    "index that starts again": lines(lambda i, v: f"{i if i < 200 else i - 200},{v}"),
    "code fence": "```\n" + lines(lambda i, v: f"{v}") + "```\n",
    "c array": "const int data[1200] = {\n" + wrapped([16], ", ").replace("\n", ",\n") + "};\n",
    "wrapped in a few rows": wrapped([240]),
    "beat counter": lines(lambda i, v: f"{i // 81},{v}"),
    "heart rate in the header": lines(lambda i, v: f"{v}", "Heart rate: 72\nBaud rate: 9600\n"),
    "filter in the header": lines(lambda i, v: f"{v}", "Notch filter: 50 Hz\n"),
    "one row": wrapped([2000], ", "),
    "one row of spaces": wrapped([2000], " "),
    "one row of decimal commas": ";".join(comma(v) for v in VALUES),
    "one named row": "ppg," + wrapped([2000]),
    "python list": repr(VALUES),
    "json list": json.dumps(VALUES, indent=2),
    "wrapped in pairs": wrapped([2]),
    "wrapped with a short end": wrapped([17], " "),
    "wrapped long rows": wrapped([500]),
    "ragged": wrapped([5, 9, 7, 12]),
    "numpy print": np.array2string(PULSE, threshold=9999),
}

_OPENSIGNALS = {
    "00:07": {
        "sensor": ["EDA", "BVP"],
        "label": ["A1", "A2"],
        "column": ["nSeq", "I1", "A1", "A2"],
        "sampling rate": 100,
    }
}
WITH_RATE = {
    "seconds": lines(lambda i, v: f"{i / 100},{v}"),
    "time last": lines(lambda i, v: f"{v},{i * 10 + 512}"),
    "millis": lines(lambda i, v: f"{i * 10 + 3021}\t{v}"),
    "millis and colon": lines(lambda i, v: f"{i * 10 + 3021}:{v}"),
    "millis wrap": lines(lambda i, v: f"{(i * 10 + 60_000) % 2**16},{v}"),
    "signed millis wrap": lines(lambda i, v: f"{(i * 10 + 60_000) % 2**16 - 2**15},{v}"),
    "micros wrap": lines(lambda i, v: f"{(i * 10_000 - 5_000_000) % 2**32},{v}", "micros,adc\n"),
    "jitter": lines(lambda i, v: f"{i * 10_000 + (NOISE[i] - 320) * 190 + 9000},{v}", "t,v\n"),
    "jitter beyond the step": lines(lambda i, v: f"{i * 10 + NOISE[i]},{v}", "time,v\n"),
    "byte wrap": lines(lambda i, v: f"{i * 10 % 256},{v}", "ms,v\n"),
    "short micros wrap": lines(lambda i, v: f"{i * 10_000 % 2**16},{v}", "micros,v\n"),
    "compact stamps": lines(lambda i, v: f"{clock(i, '%Y%m%d%H%M%S.%f')},{v}"),
    "long format": lines(lambda i, v: f"{i * 10},ecg,{v}\n{i * 10},temp,25", "t,name,value\n"),
    "rate column": lines(lambda i, v: f"{v},100", "ppg,sampling_rate\n"),
    "settings table": lines(lambda i, v: f"{v}", "device,sample_rate,gain\nnano,100,2\n\nvalue\n"),
    "labview": lines(
        lambda i, v: f"\t{v}.000",
        "Writer_Version\t2\nSamples\t1200\nDelta_X\t0.010000\nX_Value\tVoltage\tComment\n",
    ),
    "unix seconds": lines(lambda i, v: f"{1.7e9 + i // 4 * 0.04 + i % 4 * 1e-5:.6f},{v}"),
    "whole unix seconds": lines(lambda i, v: f"{1_700_000_000 + (i + 37) // 100},{v}"),
    "host bursts": lines(lambda i, v: f"{i // 5 * 0.05 + i % 5 * 4e-4:.5f},{v}.0", "time,value\n"),
    "spreadsheet days": lines(lambda i, v: f"{45000.5 + i / 8_640_000:.11f},{v}", "Time,A0\n"),
    "index and time": lines(lambda i, v: f"{i},{i / 100},{v}", ",t,signal\n"),
    "savetxt table": lines(lambda i, v: f"{i / 100:.18e} {v:.18e}", "# time ppg\n"),
    "aligned": lines(lambda i, v: f"{i / 100:10.3f}{v:10}", "  Time (s)  Pulse (mV)\n"),
    "decimal commas": lines(lambda i, v: f"{comma(i / 100)};{comma(v)};", "Zeit (s);U (V);\n"),
    "spaced decimal commas": lines(lambda i, v: f"{comma(i / 100)} {comma(v)}"),
    "quoted decimal commas": lines(lambda i, v: f'"{comma(i / 100)}","{comma(v)}"', "t,U\n"),
    "grouped millis": lines(lambda i, v: f'"{i * 10:,}",{v}', "Time (ms),Value\n"),
    "german grouped millis": lines(lambda i, v: f"{i * 10:,};{v}".replace(",", "."), "ms;Wert\n"),
    "excel hint": lines(lambda i, v: f"{i * 10};{v}", "sep=;\ntime_ms;value\n"),
    "remarks": lines(lambda i, v: f"{i * 10},{v}" + ",stood up" * (i == 500), "ms,ppg,note\n"),
    "text column": lines(lambda i, v: f"S01,{i * 10},{v},{v > 600}", "subject,ms,ppg,high\n"),
    "labelled time": lines(lambda i, v: f"t={i * 10 + 77}ms value={v}"),
    "serial monitor": lines(lambda i, v: f"{clock(i, burst=4)} -> {v}"),
    "serial monitor table": lines(
        lambda i, v: f"{clock(i, burst=4)} -> {v},{NOISE[i]}", "23:59:54.900 -> pulse,temp\n"
    ),
    "serial monitor labels": lines(lambda i, v: f"{clock(i, burst=3)} -> Signal:{v}"),
    "platformio": lines(lambda i, v: f"{clock(i)} > {v}"),
    "tera term": lines(lambda i, v: f"[{clock(i, '%Y-%m-%d %H:%M:%S.%f', 2)}] {v}"),
    "old tera term": lines(lambda i, v: f"[{clock(i, '%a %b %d %H:%M:%S.%f %Y', 2)}] {v}"),
    "coolterm": lines(lambda i, v: f"{clock(i, '%Y-%m-%d %H:%M:%S')}\t{v}"),
    "realterm": lines(lambda i, v: f'"{clock(i, "%m/%d/%Y %I:%M:%S %p")}",{v}'),
    "day first": lines(
        lambda i, v: f"{clock(i, '%d/%m/%Y %H:%M:%S.%f', 1, '2025-02-01 23:59:55')};{v}"
    ),
    "date and time apart": lines(lambda i, v: f"{clock(i, '%d.%m.%Y;%H:%M:%S,%f')};{v}"),
    "iso": lines(lambda i, v: f"{v},{clock(i, '%Y-%m-%dT%H:%M:%S.%f+01:00')}", "value,at\n"),
    "python logging": lines(lambda i, v: f"{clock(i, '%Y-%m-%d %H:%M:%S,%f')} - INFO - {v}"),
    "minutes and seconds": lines(lambda i, v: f"{clock(i, '%M:%S.%f')[:-2]},{v}"),
    "data streamer": lines(
        lambda i, v: f"{clock(i)[:-1]},{v},,,",
        "Data In,,,,\nHistorical Data,,,,\nTIME,CH1,CH2,CH3,\n",
    ),
    "packets": "".join(
        f"{i * 10 + 900}," + ",".join(map(str, VALUES[i : i + 10])) + "\n"
        for i in range(0, 1200, 10)
    ),
    "json lines": lines(lambda i, v: json.dumps({"ts": 1.7e12 + i * 10, "value": v})),
    "json lines with dates": lines(
        lambda i, v: json.dumps({"at": clock(i, "%Y-%m-%dT%H:%M:%S.%fZ"), "value": v})
    ),
    "json document": json.dumps({"meta": {"fs": 100}, "samples": VALUES}),
    "json records": json.dumps([{"t": i / 100, "ppg": v} for i, v in enumerate(VALUES)], indent=1),
    "transposed": "time,"
    + ",".join(str(i / 100) for i in range(1200))
    + "\nppg,"
    + wrapped([2000]),
    "yaml": lines(lambda i, v: f"{v}", "---\nsubject: 12\nsampling_rate: 100\ngain: 2\n---\n"),
    "json header": lines(lambda i, v: f"{v}", '{\n "sampleRate": 100.0,\n "bits": 10\n}\n'),
    "comment": lines(lambda i, v: f"{v}", "# Sampling Rate (Hz):= 100.00\n# Resolution:= 12\n"),
    "title": lines(lambda i, v: f"{v}", "Finger, logged at 100 Hz\n"),
    "kilohertz": lines(lambda i, v: f"{v}", "fs = 0.1 kHz\n"),
    "period": lines(lambda i, v: f"{v}", "sample_interval_ms: 10\n"),
    "empatica": lines(lambda i, v: f"{v}.00", "1495437325.000000\n100.000000\n"),
    "apple watch": lines(
        lambda i, v: f"{v}.000",
        'Name,A B\nDate of Birth,"Jan 1, 1980"\nRecorded Date,2020-01-01 10:00:00 +0100\n'
        'Software Version,1.90\nDevice,"Watch5,2"\nSample Rate,100 hertz\n,\n'
        "Lead,Lead I\nUnit,µV\n\n",
    ),
    "apple watch in german": lines(lambda i, v: f"{v},000", "Messrate,100 Hertz\nEinheit,µV\n"),
    "polar": lines(
        lambda i, v: (
            f"{clock(i, '%Y-%m-%dT%H:%M:%S.%f', 73)};{599 * 10**15 + i * 10**7};{i * 10.0};{v}"
        ),
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n",
    ),
    "physionet": lines(
        lambda i, v: f"'0:{i / 100:06.3f}',{v},{NOISE[i]}",
        "'Elapsed time','MLII','V5'\n'hh:mm:ss.mmm','mV','mV'\n",
    ),
    "physionet intervals": lines(
        lambda i, v: f"{i},{v},{NOISE[i]}", "'sample interval','II','V'\n'0.01 sec','mV','mV'\n"
    ),
    "opensignals": lines(
        lambda i, v: f"{i % 16}\t0\t{VALUES[-i] // 2}\t{v}\t",
        f"# OpenSignals Text File Format\n# {json.dumps(_OPENSIGNALS)}\n# EndOfHeader\n",
    ),
    "openbci": lines(
        lambda i, v: (
            f"{i % 256}.0, {v}.0, 0.0, {NOISE[i]}, {1.7e9 + i // 20 * 0.2:.3f}, "
            + clock(i, "%Y-%m-%d %H:%M:%S.%f", 20)
        ),
        "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 100 Hz\nSample Index, "
        "EXG Channel 0, EXG Channel 1, Accel Channel 0, Timestamp, Timestamp (Formatted)\n",
    ),
    "biopac": lines(
        lambda i, v: f"{i / 6000:.6g}\t{VALUES[-i]}\t{v}\t",
        "a.acq\n10 msec/sample\n2 channels\nRSP\nVolts\nPPG100C\nVolts\n"
        "min\tCH1\tCH2\t\n\t1200\t1200\t\n",
    ),
    "labchart": lines(
        lambda i, v: f"{i / 100}\t{VALUES[-i]}\t{v}" + "\t#* stood up" * (i == 300),
        "Interval=\t0.01 s\nExcelDateTime=\t4.4e+04\t1/2/2021 10:00:00.5\n"
        "TimeFormat=\tStartOfBlock\n"
        "ChannelTitle=\tForce\tPulse\nRange=\t10.000 V\t10.000 V\n",
    ),
    "vernier": lines(
        lambda i, v: f"{i / 100}\t{v}",
        "Vernier Format 2\nrun.txt 1/2/2021 10:00:00 .\nRun 1\nTime\tPotential\nt\tP\ns\tmV\n\n",
    ),
    "phyphox": lines(lambda i, v: f"{i / 100:.9E},{v:.9E}", '"Time (s)","Illuminance (lx)"\n'),
}
