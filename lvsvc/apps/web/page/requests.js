// Talks to `lvsvc web`, keeps the token, and tells the user how an action went.

import { byId } from "./dom.js";

const NEWS_PATIENCE_MS = 10_000;
const ACTION_PATIENCE_MS = 30_000;
const TOAST_MS = 6000;

export class Refusal extends Error {
  constructor(status, text) {
    super(text);
    this.status = status;
  }
}

let token = "";
let newsRequest;
let toastTimer;

// A browser that blocks storage throws, and then the token lasts until the page is closed.
try {
  token = localStorage.getItem("lvsvc-token") ?? "";
} catch {}

export const hasToken = () => token !== "";

export function setToken(text) {
  // A header cannot hold other characters, and neither can a token.
  token = text.trim().replace(/[^!-~]/g, "?");
  try {
    localStorage.setItem("lvsvc-token", token);
  } catch {}
}

async function post(name, fields, patienceMs, request = new AbortController()) {
  const timer = setTimeout(() => request.abort(), patienceMs);
  try {
    const response = await fetch(`api/${name}`, {
      method: "POST",
      headers: { "Content-Type": "application/json", Authorization: `Bearer ${token}` },
      body: JSON.stringify(fields),
      signal: request.signal,
    });
    if (!response.ok) throw new Refusal(response.status, await response.text());
    return await response.json();
  } finally {
    clearTimeout(timer);
  }
}

export function news(seen, target) {
  newsRequest = new AbortController();
  return post("news", { seen, target }, NEWS_PATIENCE_MS, newsRequest);
}

export const abortNews = () => newsRequest?.abort();

export async function act(name, fields) {
  try {
    toast((await post(name, fields, ACTION_PATIENCE_MS)).note);
  } catch (error) {
    toast(error instanceof Refusal ? error.message : "There was no answer from the board");
  }
}

function toast(text) {
  byId("toast").textContent = text;
  clearTimeout(toastTimer);
  if (text) toastTimer = setTimeout(toast, TOAST_MS, "");
}
