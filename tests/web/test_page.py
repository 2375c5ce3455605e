"""The page in headless Chromium, on the real service with simulated chips."""

import signal
from contextlib import suppress

import pytest
from selenium.common import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys

from lvsvc.errors import IoError
from support.boards import bus
from support.browser import DESKTOP, PHONE, chromium, emulate, loopback_only
from support.daemon import Daemon
from support.sensors import air_in, daylight, hot_chip, light_in
from support.waiting import wait_for
from support.web import BOARD, Viewer, Web

pytestmark = pytest.mark.kernel

MARKUP = "<img src=x onerror=alert(1)>"
PIXEL = """
const [x, y] = arguments, canvas = document.getElementById("sign");
const at = [(x + 0.5) / 8 * canvas.width, (y + 0.5) / 8 * canvas.height];
return [...canvas.getContext("2d").getImageData(...at, 1, 1).data.slice(0, 3)];
"""
# A note fades after a few seconds, which a loaded machine could miss.
KEEP_THE_NOTE = """
const toast = document.getElementById("toast");
window.note = "";
new MutationObserver(() => (note ||= toast.textContent)).observe(toast, { childList: true });
"""
HOLD_THE_FIRST_BLINK = """
const real = fetch;
let held = new Promise((resolve) => (window.letGo = resolve));
window.blinked = [];
window.fetch = async (url, options) => {
  if (url.endsWith("blink")) {
    const turn = held;
    held = null;
    await turn;
    blinked.push(JSON.parse(options.body).led);
  }
  return real(url, options);
};
"""


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, url, size=PHONE, theme="light"):
        emulate(self.driver, size, theme)
        self.driver.get(url)

    def __getitem__(self, selector):
        return wait_for(lambda: self.driver.find_elements("css selector", selector))[0]

    def wait_for_text(self, selector, text):
        def is_shown():
            with suppress(StaleElementReferenceException):
                return text in self[selector].text

        try:
            wait_for(is_shown)
        except AssertionError:
            pytest.fail(f"{selector} has not shown {text!r}, but {self[selector].text!r}")

    def wait_for_led(self, x, y, is_right):
        wait_for(lambda: is_right(*self.driver.execute_script(PIXEL, x, y)))

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def tab_to(self, selector):
        wanted = self[selector]
        for _ in range(40):
            self.press(Keys.TAB)
            if self.driver.switch_to.active_element == wanted:
                return
        pytest.fail(f"the Tab key does not reach {selector}")


def is_blue(red, green, blue):
    return blue > 100 and max(red, green) < 50


def is_red(red, green, blue):
    return red > 100 and max(green, blue) < 50


@pytest.fixture(scope="module")
def driver():
    with loopback_only(), chromium() as started:
        yield started


@pytest.fixture(scope="module")
def served(driver):
    with Daemon(BOARD) as daemon, Web(daemon) as web:
        yield web


@pytest.fixture
def sign(served):
    client = served.daemon.client
    for layer in client.layers():
        client.release(layer.name)
    client.set_brightness(255)
    return served.daemon


@pytest.fixture
def page(driver, served, sign):
    (page := Page(driver)).open(served.url)
    page.wait_for_text("#health", "Live")
    yield page
    driver.get("about:blank")
    # A refused or failed request is logged too, and some tests cause them.
    errors = [each["message"] for each in driver.get_log("browser") if each["level"] == "SEVERE"]
    assert [each for each in errors if "Failed to load resource" not in each] == []


def test_by_pointer(page, sign):
    page["#scenes [value=open]"].click()
    page.wait_for_led(7, 7, is_blue)
    page.wait_for_text("#layers", "open\nPriority 0 · this page\n64 LEDs")
    page["[aria-label=Red]"].click()
    wait_for(lambda: sign.duties("tile5") == [256, 0, 0] * 8)
    page.wait_for_text("#buses", f"{64 * sign.currents('tile5')[0] / 1e6:.1f} A of 2.0 A")
    page["[aria-label=White]"].click()
    page.wait_for_text("#buses", "8 chips, 8 dimmed by a limit")
    page["#clear:enabled"].click()
    wait_for(lambda: sign.duties("tile5") == [0, 0, 64] * 8)
    page["#scenes [value=open][aria-pressed=true]"].click()
    wait_for(lambda: sign.duties("tile5") == [0] * 24)

    sign.client.set("tile6:rgb:indicator-3", "red")
    page.wait_for_led(6, 2, is_red)
    canvas = page["#sign"]
    page.driver.execute_script("scrollTo(0, 0)")
    pitch = canvas.size["width"] / 8
    tap = ActionChains(page.driver).move_to_element_with_offset(canvas, 2.5 * pitch, -1.5 * pitch)
    tap.click().perform()
    page.wait_for_text("#led", "tile6:rgb:indicator-3 x 6, y 2")
    page.wait_for_text("#led", "Chip tile6 on bus sign: lv52511 at 0x46, strap 6\nred R3\ngreen G3")
    wait_for(lambda: page["[data-step='']"].click() or sign.duties("tile6")[6:9] == [128] * 3)


def test_by_keyboard_alone(page, sign):
    page.tab_to("#sign")
    page.press(Keys.ENTER, Keys.RIGHT, Keys.RIGHT, Keys.DOWN)
    page.wait_for_text("#led", "tile2:rgb:indicator-2 x 2, y 1")
    page.tab_to("#brightness")
    page.press(Keys.PAGE_DOWN)
    wait_for(lambda: sign.client.get_brightness() == 230)
    page.tab_to("#scenes [value=alarm]")
    page.press(Keys.SPACE)
    page.wait_for_text("#scenes [value=alarm]", "running")
    wait_for(lambda: sign.duties("tile0")[-3:] == [230, 0, 0])
    # The button has kept the focus through its update.
    page.press(Keys.SPACE)
    wait_for(lambda: sign.duties("tile0")[-3:] == [0, 0, 0])
    page.tab_to("#text")
    page.press("H", Keys.ENTER)
    wait_for(lambda: sign.duties("tile1")[12:15] == [230] * 3)
    sign.client.set_brightness(255)
    page.wait_for_text("#percent", "100 %")

    page.tab_to("#pictures [value=all]")
    page.press(Keys.ENTER)
    page.tab_to("#sign")
    page.press(*[Keys.UP] * 8, *[Keys.LEFT] * 16)
    page.wait_for_text("#led", "Chip lamp on bus front")
    page.wait_for_text("#led", "red R1\ngreen B1\nblue G1")


def test_the_led_that_blinks_is_the_last_one_chosen(page, sign):
    page.driver.execute_script(HOLD_THE_FIRST_BLINK)
    page.tab_to("#sign")
    page.press(Keys.ENTER, Keys.RIGHT, Keys.RIGHT, Keys.RIGHT)
    page.wait_for_text("#led", "tile3:rgb:indicator-1 x 3, y 0")
    page.driver.execute_script("letGo()")
    sent = ["tile0:rgb:indicator-1", "tile3:rgb:indicator-1"]
    wait_for(lambda: page.driver.execute_script("return blinked") == sent)


def test_users_text_stays_text(page, sign):
    sign.client.set("tile0", "blue", layer=MARKUP, priority=1)
    page.wait_for_text("#layers", MARKUP)
    page.driver.execute_script(KEEP_THE_NOTE)
    page["#text"].send_keys(MARKUP, Keys.ENTER)
    assert f'layer "{MARKUP}" hides' in wait_for(lambda: page.driver.execute_script("return note"))
    assert page.driver.find_elements("css selector", "main img, #toast img") == []


@pytest.mark.parametrize(
    ("size", "theme"), [((320, 568), "light"), (DESKTOP, "dark")], ids=["phone", "desktop"]
)
def test_it_fits_and_follows_the_theme(page, sign, served, size, theme):
    sign.client.set("face", "blue", layer="w" * 63)
    page.open(served.url, size, theme)
    page.wait_for_led(0, 0, is_blue)
    page.wait_for_text("#layers", "w" * 63)
    page["#sign"].click()
    for zoomed in False, True:
        assert page["#zoom"].get_attribute("aria-pressed") == str(zoomed).lower()
        assert page.driver.execute_script("return document.documentElement.scrollWidth") <= size[0]
        page["#zoom"].click()
    background = page["body"].value_of_css_property("background-color")
    assert (int(background[5:].partition(",")[0]) > 128) == (theme == "light")
    loaded = "return performance.getEntriesByType('resource').map((each) => each.name)"
    assert {url[: len(served.url)] for url in page.driver.execute_script(loaded)} == {served.url}


def test_it_says_what_is_wrong_and_recovers(page, sign, served):
    sign.call("", "Simulator.SetChipFault", "ss", "lamp", "failing")
    with pytest.raises(IoError):
        sign.client.set("lamp", "on")
    page.wait_for_text("#health", "1 chip down")
    page.wait_for_text("#buses", f"lamp: {sign.chip('lamp').last_error}")

    sign.stop(signal.SIGKILL)
    page.wait_for_text("#away", "The LED service is away")
    assert page["main"].get_property("inert")
    sign.start().client.start_scene("open")
    page.wait_for_led(3, 3, is_blue)

    served.__exit__()
    page.wait_for_text("#away", "The board does not answer")
    sign.client.start_scene("alarm")
    served.__enter__()
    page.wait_for_led(0, 3, is_red)
    page.wait_for_text("#health", "Live")
    assert not page["#away"].is_displayed()


def test_it_shows_the_sensors_and_their_faults(driver, serve, stack, tmp_path):
    light, air = light_in(tmp_path).set(100), air_in(tmp_path).set(31.5)
    web = stack.enter_context(Web(serve(bus() + hot_chip(air.name) + daylight(light.name))))
    stack.callback(driver.get, "about:blank")
    (page := Page(driver)).open(web.url)
    page.wait_for_text("#sensors", f"{light.name}\nSets the daylight dimming\n100 lux")
    page.wait_for_text("#sensors", f"{air.name}\nSets the heat limit\n31.5 °C")
    page.wait_for_text("#daylight", "to 47 % of it")
    air.remove()
    page.wait_for_text("#health", "1 sensor down")
    page.wait_for_text("#sensors .problem", "no reading of temperature")


def test_a_page_that_is_out_of_sight_stops_asking(page, sign, served):
    page.driver.execute_script(
        "window.asked = 0; const real = fetch; window.fetch = (...all) => (asked++, real(...all))"
    )
    page.driver.minimize_window()
    try:
        wait_for(lambda: page.driver.execute_script("return document.hidden"))
        before, other = page.driver.execute_script("return asked"), Viewer(served)
        for level in range(165, 256, 10):
            sign.client.set("face", (0, 0, level))
            other.look()
        assert page.driver.execute_script("return asked") == before
    finally:
        page.driver.set_window_rect(0, 0, *DESKTOP)
    page.wait_for_led(0, 0, lambda red, green, blue: blue == 255)


def test_on_every_address_it_asks_for_the_token_once(page, sign, stack):
    """The test's network has nothing but loopback."""
    path = sign.folder / "token"
    web = stack.enter_context(Web(sign, "--listen", "0.0.0.0", "--token-file", path))
    token = path.read_text().strip()
    page.open(web.url)
    page.wait_for_text("#health", "Locked")
    page.press("guess-é", Keys.ENTER)
    page.wait_for_text("#refused", "That is not the token")
    assert not page["main"].is_displayed()
    page.press(token, Keys.ENTER)
    page.wait_for_text("#health", "Live")
    page.driver.refresh()
    page.wait_for_text("#health", "Live")

    page.driver.execute_script("localStorage.clear()")
    page.driver.get("about:blank")
    page.open(f"{web.url}#token={token}")
    page.wait_for_text("#health", "Live")
    assert page.driver.current_url == web.url
    assert token not in web.log
