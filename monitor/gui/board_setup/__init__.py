"""The dialog that takes a board from blank to streaming."""
