"""The trained QRS recogniser, by which every ECG beat method knows a heart."""
