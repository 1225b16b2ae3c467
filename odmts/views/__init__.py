"""Tables in, Altair charts and pydeck maps out. Nothing here imports Streamlit."""
