"""The least browser that WebKit's driver can steer: FOLDER [private].

WebKit's own MiniBrowser is always private under a driver, and lacks the storage APIs that Safari has.
"""

import sys

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("WebKit2", "4.1")
from gi.repository import GLib, Gtk, WebKit2  # noqa: E402

AS_IN_SAFARI = {"AccessHandle", "FileSystem", "StorageAPI", "StorageAPIEstimate"}

folder = sys.argv[1]
settings = WebKit2.Settings()
features = WebKit2.Settings.get_all_features()
for feature in map(features.get, range(features.get_length())):
    if feature.get_identifier() in AS_IN_SAFARI:
        settings.set_feature_enabled(feature, True)

data = (
    WebKit2.WebsiteDataManager.new_ephemeral()
    if "private" in sys.argv[2:]
    else WebKit2.WebsiteDataManager(base_data_directory=f"{folder}/data", base_cache_directory=f"{folder}/cache")
)
context = WebKit2.WebContext(website_data_manager=data, process_swap_on_cross_site_navigation_enabled=True)
context.set_automation_allowed(True)
view = WebKit2.WebView(web_context=context, settings=settings, is_controlled_by_automation=True)
window = Gtk.Window(default_width=1280, default_height=800)
window.add(view)
window.show_all()
view.load_uri("about:blank")


def steer(_, session):
    about = WebKit2.ApplicationInfo()
    about.set_name("WebKitGTK")
    about.set_version(WebKit2.get_major_version(), WebKit2.get_minor_version(), WebKit2.get_micro_version())
    session.set_application_info(about)
    session.connect("create-web-view", lambda _: view)


def save(download, name):
    download.set_destination(GLib.filename_to_uri(f"{folder}/{name}"))
    return True


context.connect("automation-started", steer)
context.connect("download-started", lambda _, download: download.connect("decide-destination", save))
view.connect("close", Gtk.main_quit)
Gtk.main()
