"""Keeps what a visitor has entered through a reload, which starts a new Streamlit session."""
